# Usage: simulator.sh A B. It sleeps, then prints a value with minima at (-1, 0.5) and (1, 0.5).
# A file in $STUDY sets the style in which each task runs it, and it logs each start and end there.
task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
style=${3:-$(cat "$STUDY/$task.style" 2>/dev/null || echo plain)}
if [ $# = 2 ]; then
    case $style in
    srun) exec srun sh "$0" "$@" "$style" ;;
    srun-trap) exec srun sh "$STUDY/stoppable.sh" sh "$0" "$@" "$style" ;;
    esac
fi
case $style in *trap) trap 'exit 1' TERM ;; esac

echo "start $style $1 $2" >> "$STUDY/$task.runs"
for _ in $(seq 10); do  # in steps, since one long sleep would go on through a suspension
    [ -e "$STUDY/hurry" ] || sleep 1
done
echo "end $style $1 $2" >> "$STUDY/$task.runs"
awk -v a="$1" -v b="$2" 'BEGIN { printf "%.12g\n", (a*a - 1)^2 + (b - 0.5)^2 }'
