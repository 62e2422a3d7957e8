package report

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

// A terminal trace is drawn in Braille characters, each of two by four dots.
const (
	traceColumns = 20
	traceRows    = 3
	tracesAcross = 8
	scaleWidth   = 10
)

// WriteTraces prints a small trace for each chain of the worst variables, for a terminal.
func WriteTraces(ctx context.Context, w io.Writer, d *chains.Draws, summary *diag.Summary) error {
	d, err := diag.Relabel(ctx, d)
	if err != nil {
		return err
	}
	ranked := worstFirst(d, summary)
	chosen := choose(d, ranked, max(1, min(4, 24/d.Chains())))
	var text strings.Builder
	for _, v := range chosen.plotted {
		series := byChain(d, v.column)
		shown := highlightChains(series, summary.Reasons, mostChainsShown).chains
		fmt.Fprintf(&text, "\n%s", figure.Shorten(v.Name, max(12, min(48, table.WidthOf(w)-40))))
		if len(shown) < len(series) {
			fmt.Fprintf(&text, " (%d of %s)", len(shown), wording.Count(len(series), "chain"))
		}
		writeTraceGrid(&text, series, shown, table.WidthOf(w))
	}
	var closing table.Document
	for _, r := range chosen.remarks {
		closing.After = append(closing.After, table.Sayf("%s", r.Text))
	}
	if rest := len(ranked) - len(chosen.plotted) - chosen.unusable; rest > 0 {
		closing.After = append(closing.After, table.Sayf("Traces are worst first, with %s left out; `manychain report` draws more.", wording.Count(rest, "variable")))
	}
	if _, err := io.WriteString(w, text.String()); err != nil {
		return err
	}
	return closing.Write(w, table.Style{Format: table.Terminal})
}

// writeTraceGrid prints the chosen chains side by side, all on one scale.
func writeTraceGrid(text *strings.Builder, series [][]float64, shown []int, columns int) {
	low, high := extremes(series...)
	axis := newSample(series...).axis("", low, high)
	scale := [traceRows]string{0: table.Within(high, high/20-low/20).String(), traceRows - 1: table.Within(low, high/20-low/20).String()}
	width := max(scaleWidth, len(scale[0]), len(scale[traceRows-1]))
	if axis.Squeeze != nil {
		text.WriteString(" (log scale in the tails)")
	}
	text.WriteByte('\n')
	for group := range slices.Chunk(shown, min(tracesAcross, max(1, (columns-width)/(traceColumns+2)))) {
		header, lines := strings.Repeat(" ", width), scale
		for row := range lines {
			lines[row] = fmt.Sprintf("%*s", width, lines[row])
		}
		for _, chain := range group {
			header += fmt.Sprintf("  %-*s", traceColumns, fmt.Sprint("chain ", chain+1))
			for row, dots := range braille(series[chain], func(x float64) float64 { return axis.Scale().Normalize(low, high, x) }) {
				lines[row] += " │" + string(dots[:])
			}
		}
		fmt.Fprintf(text, "%s\n%s\n", strings.TrimRight(header, " "), strings.Join(lines[:], "\n"))
	}
}

// braille fills each column of dots from the least to the greatest of its draws. place maps a draw
// to the range from 0 to 1.
func braille(draws []float64, place func(float64) float64) (cells [traceRows][traceColumns]rune) {
	const blank, across, down = '\u2800', 2 * traceColumns, 4 * traceRows
	bits := [2][4]rune{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}
	dotOf := func(x float64) int { return down - 1 - max(0, min(int(place(x)*down), down-1)) }
	for column := range across {
		from := column * len(draws) / across
		low, high := extremes(draws[from:max(from+1, (column+1)*len(draws)/across)])
		top, bottom := dotOf(high), dotOf(low)
		for dot := range down {
			cells[dot/4][column/2] |= blank
			if top <= dot && dot <= bottom {
				cells[dot/4][column/2] |= bits[column%2][dot%4]
			}
		}
	}
	return cells
}
