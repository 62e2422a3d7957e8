package cli

import (
	"runtime"
	"testing"

	"github.com/spf13/cobra"
)

func TestSizesAndTimes(t *testing.T) {
	for text, want := range map[string]byteSize{"100": 100, "2k": 2048, "1.5 GiB": 3 << 29, "512MB": 1 << 29, "NaN": 0, "0": 0, "3 parsecs": 0} {
		var got byteSize
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q reads as %d bytes, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"90": "1m30s", "2h": "2h0m0s", "-1s": "", "soon": ""} {
		var got TimeLimit
		if err := got.Set(text); got.String() != want || (err != nil) != (want == "") {
			t.Errorf("%q reads as %s, %v", text, got, err)
		}
	}
}

func TestWorkersHoldTheWholeProcess(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, c := range []struct {
		workers string
		cores   int
	}{{"0", 4}, {"9", 4}, {"3", 3}} {
		cmd := new(cobra.Command)
		AddWorkersFlag(cmd, new(int))
		if err := cmd.ParseFlags([]string{"--workers", c.workers}); err != nil {
			t.Fatal(err)
		}
		ObeyWorkers(cmd)
		if runtime.GOMAXPROCS(0) != c.cores {
			t.Errorf("--workers %s leaves %d of 4 cores", c.workers, runtime.GOMAXPROCS(0))
		}
	}
}
