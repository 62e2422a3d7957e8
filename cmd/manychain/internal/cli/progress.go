package cli

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

const (
	shortestShown = 400 * time.Millisecond
	// Off a terminal, the pause between lines doubles from the first to the longest.
	firstLinePause, longestLinePause = 3 * time.Second, time.Minute
)

// Progress is a bar on a terminal, and a plain line now and then elsewhere. Very short work shows neither.
type Progress struct {
	out      io.Writer
	unit     string
	began    time.Time
	atFirst  int64 // done before this process, which must not count towards the rate
	seen     bool
	bar      *progressbar.ProgressBar
	nextLine time.Duration
}

// NewProgress returns a display of work that is counted in the unit.
func NewProgress(out io.Writer, unit string) *Progress {
	return &Progress{out: out, unit: unit, nextLine: firstLinePause}
}

// ShowRun shows how far the chains have come.
func (p *Progress) ShowRun(run engine.Progress) {
	var facts []string
	if !math.IsNaN(run.WorstRhat) && !math.IsNaN(run.SmallestESS) {
		facts = append(facts, fmt.Sprintf("max R-hat %.3f", run.WorstRhat), fmt.Sprintf("min ESS %.0f", run.SmallestESS))
	}
	stage := "warm-up"
	if run.Sweeps == run.Planned {
		stage = "diagnosing " + wording.Count(run.Draws, "draw")
	} else if run.Draws > 0 {
		stage = wording.Count(run.Draws, "draw")
	}
	p.Show(run.Sweeps, run.Planned, append(facts, stage)...)
}

// Show leaves out the last facts where a terminal is too narrow, since a line that wraps cannot be redrawn.
func (p *Progress) Show(done, total int64, facts ...string) {
	if !p.seen {
		p.seen, p.began, p.atFirst = true, time.Now(), done
	}
	elapsed, onTerminal := time.Since(p.began), isTerminal(p.out)
	if elapsed < shortestShown || !onTerminal && elapsed < p.nextLine {
		return
	}
	if rate := float64(done-p.atFirst) / elapsed.Seconds(); rate > 0 && done < total {
		left := time.Duration(min(float64(total-done)/rate, 1e9) * float64(time.Second))
		facts = append([]string{compact(rate) + " " + p.unit + "/s", roughly(left) + " left"}, facts...)
	}
	if !onTerminal {
		fmt.Fprintf(p.out, "progress: %d%% after %s, %s\n", int(100*float64(done)/float64(total)), roughly(elapsed), strings.Join(facts, ", "))
		p.nextLine = elapsed + min(elapsed, longestLinePause)
		return
	}
	if p.bar == nil {
		// The bar never fills, since a full one is finished for good and another round may follow.
		p.bar = progressbar.NewOptions(1001, progressbar.OptionSetWriter(p.out), progressbar.OptionSetWidth(8), progressbar.OptionUseANSICodes(true),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	_ = p.bar.Set(int(1000 * float64(done) / float64(total))) // a bar that cannot be drawn is no reason to stop
	for len(facts) > 0 && barColumns+len(strings.Join(facts, ", ")) > table.WidthOf(p.out) {
		facts = facts[:len(facts)-1]
	}
	p.bar.Describe(strings.Join(facts, ", "))
}

// barColumns is the width of the bar with its percentage and margins, and of the ^C that may follow.
const barColumns = 22

func roughly(length time.Duration) string {
	if length < 10*time.Minute {
		return length.Round(time.Second).String()
	}
	return strings.TrimSuffix(length.Round(time.Minute).String(), "0s")
}

// Clear removes the bar.
func (p *Progress) Clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func compact(x float64) string {
	prefixes := []string{"", "k", "M", "G"}
	for x >= 999.5 && len(prefixes) > 1 {
		x, prefixes = x/1000, prefixes[1:]
	}
	return fmt.Sprintf("%.3g%s", x, prefixes[0])
}
