# Usage: simulator.sh A B. Its 25 minima are at the whole numbers. Files in $SOAK make it misbehave.
# Its process id makes each value unique, so a result that was lost and evaluated again would show.
[ -e "$SOAK/outage" ] && { echo "no licence" >&2; exit 1; }
[ -e "$SOAK/broken-$NODE" ] && { echo "no solver on node $NODE" >&2; exit 127; }
rm "$SOAK/hang-$NODE" 2>/dev/null && sleep 3600
[ -e "$SOAK/hurry" ] || sleep 3
awk -v a="$1" -v b="$2" -v pid=$$ 'BEGIN { pi = atan2(0, -1)
    printf "%.17g\n", (sin(pi * a)^2 + sin(pi * b)^2) * (1 + pid * 1e-15) }' > value || exit
read -r value < value || exit
echo "$(date +%s.%N) $1 $2 $value" >> "$SOAK/$PPID.made"
echo "$value"
