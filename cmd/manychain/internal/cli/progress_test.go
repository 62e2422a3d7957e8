package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/manychain/manychain/engine"
)

func TestProgressOffATerminalIsAPlainLineNowAndThen(t *testing.T) {
	var log strings.Builder
	p := NewProgress(&log, "sweeps")
	run := engine.Progress{Sweeps: 1e9, Planned: 7e9, Draws: 500, WorstRhat: 1.0234, SmallestESS: 321.4}
	p.ShowRun(run)
	if log.Len() > 0 {
		t.Errorf("a run that has just begun printed %q", log.String())
	}
	// The sweeps made before a resume do not count towards the rate.
	p.began, run.Sweeps = p.began.Add(-100*time.Hour), 4.6e9
	p.ShowRun(run)
	p.ShowRun(run)
	if want := "progress: 65% after 100h0m, 10k sweeps/s, 66h40m left, max R-hat 1.023, min ESS 321, 500 draws\n"; log.String() != want {
		t.Errorf("got %q, want %q", log.String(), want)
	}
}
