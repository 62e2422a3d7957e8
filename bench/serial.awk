# Reads "go tool trace -d=parsed", and says how much of the CPU time is serial.
#
# The goroutines that one goroutine starts before it waits are a team. A CPU sample's width is the
# size of its goroutine's team, times the width of the starter, up to 64. So it is the same on a busy
# machine with few cores. Work under the readers' lock, and saving a checkpoint, have width 1.

/^RUN$/ { run++ } # begins each of several traces

/^M=/ {
  sample = 0
  self = run ":" substr($3, 3)
  if ($4 == "StackSample") {
    sample = ++samples
    owner[sample] = self
  } else if ($4 == "StateTransition" && $6 ~ /^GoID=/) {
    id = run ":" substr($6, 6)
    if ($7 == "NotExist->Runnable") {
      if (!alive[open[self]]) open[self] = ++teams
      team[id] = open[self]
      starter[id] = self
      size[team[id]]++
      alive[team[id]]++
    } else if ($7 ~ /->NotExist/ && id in team) {
      alive[team[id]]--
    } else if ($0 ~ /->Waiting Reason="(sync|select|chan)/) {
      open[id] = 0
    }
  }
  next
}

sample && /^\t(main\.|github.*\/manychain\/)/ {
  if (/blockQueue\)\.take|Writer\)\.Save/) locked[sample] = 1
  sub(/.*\//, "", $1)
  if (!(sample in place)) place[sample] = $1
}

function width(goroutine) {
  return goroutine !~ /:-?1$/ && goroutine in team ? size[team[goroutine]] * width(starter[goroutine]) : 1
}

END {
  for (sample in place) { # which leaves out the Go runtime's own threads, and the tracer
    cores = sample in locked ? 1 : width(owner[sample])
    total++
    time += 1 / (cores > 64 ? 64 : cores)
    if (cores == 1) {
      serial++
      cost[place[sample]]++
    }
  }
  printf "%.1f s of CPU, %.1f%% serial; 64 cores would be at best %.0f times as fast\n", total / 100, 100 * serial / total, total / time
  for (name in cost) printf "  %5.2f%% %s\n", 100 * cost[name] / total, name | "sort -rn | head -8"
}
