// Package report shows draws and fits as pictures: one self-contained HTML page, the page's figures
// as files, the figures of single commands, and traces for a terminal.
package report

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/summary/summaryview"
)

const maxPlotted = 16

// Input is what a report is about.
type Input struct {
	Title   string
	Draws   *chains.Draws // as drawn, before any relabelling
	Summary *diag.Summary // of Draws
	Fit     *Fit          // nil for a Stan program, and for another sampler's draws
	Checks  []Check
	// Provenance closes the page: the commands, seed and version that reproduce it.
	Provenance []Entry
	Workers    int // 0 means all cores
}

// Entry is a named line of text.
type Entry struct{ Name, Value string }

// Report is the text and the figures, ready to be written.
type Report struct {
	input    Input
	view     *summaryview.View
	ranked   []variable
	anchors  map[string]string // of variables, by name
	sections []section
}

type section struct {
	ID, Title, Lead string
	Remarks         []remark
	Legend          []figure.Key // shared by all its plates
	Tables          []tableView
	plates          []*plate
}

// remark is a sentence that stands in for a plot.
type remark struct{ ID, Text string }

// plate is a figure with its heading.
type plate struct {
	ID, Title, Caption string
	Name               string // for its file, if not ID
	Facts              []fact
	figure             figure.Figure
	compose            func(context.Context) (figure.Figure, error)
}

// draft adds a plate whose figure is composed later, in parallel with the others.
func (s *section) draft(p plate, compose func(context.Context) (figure.Figure, error)) {
	p.compose = compose
	s.plates = append(s.plates, &p)
}

// builder holds what the sections are made from.
type builder struct {
	Input
	choice
	view        *summaryview.View
	draws       *chains.Draws // relabelled
	ranked      []variable
	highlighted highlightedChains
	divergent   []position
}

// New works out the figures of a report.
func New(ctx context.Context, input Input) (*Report, error) {
	aligned, err := diag.Relabel(ctx, input.Draws)
	if err != nil {
		return nil, err
	}
	view := summaryview.New(input.Summary)
	b := &builder{Input: input, view: view, draws: aligned, ranked: worstFirst(aligned, input.Summary)}
	b.choice = choose(aligned, b.worthTracing(), maxPlotted)
	r := &Report{input: input, view: view, ranked: b.ranked, anchors: b.anchors}
	if len(b.plotted) > 0 {
		b.highlighted = highlightChains(byChain(aligned, b.plotted[0].column), input.Summary.Reasons, len(figure.Palette))
	}
	b.divergent = divergences(aligned)
	mixing := section{ID: "mixing", Title: "Mixing"}
	b.draftGrowth(&mixing)
	b.draftPairs(&mixing)
	b.draftHamiltonian(&mixing)
	for _, s := range []section{b.modesSection(), b.chainsSection(), mixing, b.labelsSection(), b.intervalsSection(), b.fitSection()} {
		if len(s.plates)+len(s.Remarks) > 0 {
			r.sections = append(r.sections, s)
		}
	}
	return r, r.eachPlate(ctx, func(ctx context.Context, _ int, p *plate) (err error) {
		// Draws too poor for one figure are the very ones whose other figures are wanted.
		if p.figure, err = p.compose(ctx); err != nil {
			p.Caption = figure.Shorten(fmt.Sprintf("This plot could not be drawn: %v.", err), textLength)
		}
		return ctx.Err()
	})
}

func (r *Report) plates() []*plate {
	var all []*plate
	for _, s := range r.sections {
		all = append(all, s.plates...)
	}
	return all
}

// eachPlate does the work in parallel.
func (r *Report) eachPlate(ctx context.Context, work func(ctx context.Context, i int, p *plate) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallel.Workers(r.input.Workers))
	for i, p := range r.plates() {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return work(ctx, i, p)
		})
	}
	return group.Wait()
}

// WriteFigures writes each figure as a file in dir, numbered in the order of the page, and returns
// how many it wrote.
func (r *Report) WriteFigures(ctx context.Context, dir string, format figure.Format) (int, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return 0, err
	}
	var written atomic.Int64
	err := r.eachPlate(ctx, func(_ context.Context, i int, p *plate) error {
		if len(p.figure.Panels) == 0 {
			return nil
		}
		written.Add(1)
		return p.figure.Save(filepath.Join(dir, fmt.Sprintf("%02d-%s.%s", i+1, p.fileName(), format)))
	})
	return int(written.Load()), err
}

// fileName keeps only what is safe in a name on every file system.
func (p *plate) fileName() string {
	words := regexp.MustCompile(`[A-Za-z0-9_]+`).FindAllString(p.Name, -1)
	if len(words) == 0 {
		return p.ID
	}
	name := strings.Join(words, "-")
	return name[:min(len(name), 60)]
}
