# Prints 4 chains of 500 uniform draws of so many variables: awk -v width=N -f wide.awk
BEGIN {
  printf "chain"; for (j = 1; j <= width; j++) printf ",x[%d]", j; print ""
  for (i = 0; i < 2000; i++) { printf "%d", i / 500; for (j = 1; j <= width; j++) printf ",%.6g", rand(); print "" }
}
