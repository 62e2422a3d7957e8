// Package posterior drives the compiler's stages, and evaluates their result for a chain.
//
//	syntax → types → lower → optimize → autodiff → vectorize → vm
//
// A program that no symbolic graph can hold is evaluated plainly at every point. So is a point at
// which the compiled program fails, when the reason is wanted.
package posterior

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/models/stan/internal/data"
	"github.com/manychain/manychain/models/stan/internal/lower"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/types"
)

// Options say how a program is bound.
type Options struct {
	// Seed picks the random numbers of the transformed data.
	Seed uint64
	// Keep, if set, picks the columns of derived values that a draw holds.
	Keep func(column string) bool
	// Print, if set, takes what the program prints.
	Print io.Writer
	// Starts holds starting values: one set for all chains, or one for each.
	Starts []*data.Set
	// Plain turns the compiler off, for the tests that compare it with the plain evaluation.
	Plain bool
}

// Posterior is a program with its data. Goroutines share it, each with a [Target] of its own.
type Posterior struct {
	*lower.Model
	// Names lists the columns of a draw, which begin with the parameters'.
	Names []string

	options Options
	kept    []bool // of the columns of all variables
	// generatedFrom is the first of Names that is a generated quantity's.
	generatedFrom int

	printing sync.Mutex
	printed  atomic.Int64

	compiling sync.Mutex
	compiled  map[goal]*compiled
}

// dataStream is the index of the transformed data's stream, which is no chain's.
const dataStream = -2

// New binds a checked program to its data. The density is compiled when it is first needed.
func New(ctx context.Context, tree *syntax.Program, info *types.Info, set *data.Set, options Options) (*Posterior, error) {
	p := &Posterior{options: options, compiled: map[goal]*compiled{}}
	model, err := lower.Bind(ctx, tree, info, set.Value, lower.Setting{Compiler: compiler{}, Stream: random.New(options.Seed, dataStream), Print: p.printer()})
	if err != nil {
		return nil, err
	}
	p.Model = model
	return p, p.nameColumns()
}

func (p *Posterior) nameColumns() error {
	const mostNamed = 20 * limits.Variables
	var names []string
	for _, v := range p.Variables {
		if count := lower.Count(v.Shape); count > mostNamed {
			return fmt.Errorf("%s has %d elements, which is past the limit of %d for a variable of a draw; declare it within braces, so that it is local", v.Name, count, mostNamed)
		}
		names = v.Columns(names[:0])
		for _, name := range names {
			keep := v.Block == syntax.Parameters || p.options.Keep == nil || p.options.Keep(name)
			p.kept = append(p.kept, keep)
			if keep {
				p.Names = append(p.Names, name)
			}
		}
		if v.Block != syntax.GeneratedQuantities {
			p.generatedFrom = len(p.Names)
		}
	}
	return nil
}

// Families lists the variables of a block.
func (p *Posterior) Families(block syntax.BlockKind) (names []string) {
	for _, v := range p.Variables {
		if v.Block == block {
			names = append(names, v.Name)
		}
	}
	return names
}

// mostPrinted is how many lines a program may print. Printing is slow, and a model block runs millions of times.
const mostPrinted = 200

func (p *Posterior) isListening() bool {
	return p.options.Print != nil && p.printed.Load() <= mostPrinted
}

func (p *Posterior) printer() func(line string) {
	if !p.isListening() {
		return nil
	}
	return func(line string) {
		p.printing.Lock()
		defer p.printing.Unlock()
		switch count := p.printed.Add(1); {
		case count <= mostPrinted:
			fmt.Fprintln(p.options.Print, line)
		case count == mostPrinted+1:
			fmt.Fprintf(p.options.Print, "The program has printed %d lines, and the rest are left out.\n", mostPrinted)
		}
	}
}
