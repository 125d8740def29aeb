#!/bin/sh
# An analysis driver in Dakota's convention: driver.sh PARAMETERS_FILE RESULTS_FILE
# The model is that of ../fortran/springs.f90.
awk '
  { value[$2] = $1 }
  END {
    k1 = value["k1"]; k2 = value["k2"]
    if (k1 <= 0 || k2 <= 0) { print "FAIL"; exit }
    middle = k1 / 2 + k2; gap = sqrt(middle^2 - k1 * k2)
    printf "%.15e misfit\n", (middle - gap - 1)^2 + ((middle + gap) / 6 - 1)^2
    printf "%.15e excess_sag\n", 1 / k1 + 1 / k2 - 1
  }' "$1" > "$2"
