! Two unit masses hang in a chain of two springs. Reads springs.in and writes springs.out.
! It stands for any simulator: it knows nothing of asktell.
program springs
  implicit none
  double precision, parameter :: wanted(2) = [1d0, 6d0]  ! squared angular frequencies
  double precision, parameter :: most_sag = 1d0          ! under a unit load at the end
  double precision :: k1, k2, middle, modes(2)
  namelist /stiffness/ k1, k2

  open (10, file='springs.in', status='old')
  read (10, nml=stiffness)
  if (min(k1, k2) <= 0) error stop 'stiffness must be positive'

  middle = k1/2 + k2
  modes = middle + [-1, 1]*sqrt(middle**2 - k1*k2)

  open (11, file='springs.out', status='new')
  write (11, '(A, D24.16)') 'MISFIT     =', sum((modes/wanted - 1)**2)
  write (11, '(A, D24.16)') 'EXCESS SAG =', 1/k1 + 1/k2 - most_sag
  write (11, '(A, F12.6)') 'FIRST MODE =', sqrt(modes(1))
end program springs
