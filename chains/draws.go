// Package chains holds MCMC draws, in memory and on disk. It reads stored runs, ArviZ's netCDF,
// Stan CSV, CODA and other samplers' tables, and writes Stan CSV, CODA and plain CSV.
package chains

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/internal/machine/limits"
)

// Schema says what the columns of a set of draws are.
type Schema struct {
	// Names has one entry a column, such as "sigma2" or "phi[1,2]". A name that ends in two
	// underscores, other than "lp__", is a sampler's column and no variable: see [IsVariable].
	Names []string `json:"names"`
	// Labels names the variables whose components may swap places; nil if there are none.
	Labels *Labels `json:"labels,omitempty"`
	// MaxTreeDepth is the limit on the column "treedepth__"; 0 if there is none or it is unknown.
	MaxTreeDepth int `json:"max_tree_depth,omitempty"`
}

// Labels describes exchangeable components, such as a mixture's.
type Labels struct {
	// Families lists the variables whose first index is a component: "mu" stands for mu[1], mu[2]…
	Families []string `json:"families"`
	// Weight names a scalar that is the first of two components' weight: a swap turns θ into 1 − θ.
	Weight string `json:"weight,omitempty"`
	// OrderBy names the family by whose rising mean aligned components are numbered. If it is
	// empty, they keep the order most common in the first chain.
	OrderBy string `json:"order_by,omitempty"`
}

// IsVariable reports whether a column is a variable, rather than a sampler's record such as "energy__".
func IsVariable(name string) bool {
	return name == "lp__" || !strings.HasSuffix(name, "__")
}

// Draws holds chains of equal length in one block of memory, each column of each chain contiguous.
// Columns, chains and draws are indexed from 0.
type Draws struct {
	Schema
	// Truncated says, a sentence each, what was dropped to get whole draws and chains of one length.
	Truncated []string
	// Skipped names the columns that [Read] passed over because they hold text.
	Skipped []string
	// Notes says, a sentence or two each, what else [Read] made of the columns, rows and files that are
	// not simply draws of variables.
	Notes []string

	findingsHolder //nolint:unused // findings.Of reaches it through an interface.

	columns        [][]float64 // views of the block; chain c starts at c*stride
	chains, length int
	stride         int
}

type findingsHolder = findings.Holder //nolint:unused // The alias keeps the field unexported.

// New returns zeroed draws, to be filled through [Draws.Chain].
func New(schema Schema, chains, length int) (*Draws, error) {
	if err := schema.validate(); err != nil {
		return nil, err
	}
	if chains < 1 || chains > limits.Chains {
		return nil, fmt.Errorf("%d chains are outside the limit of 1 to %d", chains, limits.Chains)
	}
	if length < 0 || float64(len(schema.Names))*float64(chains)*float64(length) > 1<<42 {
		return nil, fmt.Errorf("%d draws a chain cannot be held in memory", length)
	}
	d := &Draws{Schema: schema, chains: chains, length: length, stride: length, columns: make([][]float64, len(schema.Names))}
	size := chains * length
	block := hugepage.Floats(len(schema.Names) * size)
	for column := range d.columns {
		d.columns[column] = block[column*size : (column+1)*size]
	}
	return d, nil
}

// FromChains copies the draws of one variable, given as one slice a chain.
func FromChains(name string, chains [][]float64) (*Draws, error) {
	if len(chains) == 0 {
		return nil, errors.New("there are no chains")
	}
	d, err := New(Schema{Names: []string{name}}, len(chains), len(chains[0]))
	if err != nil {
		return nil, err
	}
	for c, chain := range chains {
		if len(chain) != d.length {
			return nil, fmt.Errorf("chain %d has %d draws and chain 1 has %d; cut them to one length", c+1, len(chain), d.length)
		}
		copy(d.Chain(0, c), chain)
	}
	return d, nil
}

func (s Schema) validate() error {
	if len(s.Names) == 0 || len(s.Names) > limits.Variables {
		return fmt.Errorf("%d variables are outside the limit of 1 to %d", len(s.Names), limits.Variables)
	}
	seen := make(map[string]bool, len(s.Names))
	for _, name := range s.Names {
		if seen[name] {
			return fmt.Errorf("two variables are named %q", name)
		}
		seen[name] = true
	}
	return nil
}

// Chains returns the number of chains.
func (d *Draws) Chains() int { return d.chains }

// Len returns the number of draws in each chain.
func (d *Draws) Len() int { return d.length }

// Index returns the column of that name, or -1.
func (d *Draws) Index(name string) int { return slices.Index(d.Names, name) }

// Chain returns one chain's draws of one column. The slice is the storage itself, not a copy.
func (d *Draws) Chain(column, chain int) []float64 {
	start := chain * d.stride
	return d.columns[column][start : start+d.length : start+d.length]
}

// Window returns draws from to to-1 of every chain, sharing their storage. Bounds are clamped.
func (d *Draws) Window(from, to int) *Draws {
	to = max(0, min(to, d.length))
	from = max(0, min(from, to))
	view := *d
	view.length = to - from
	view.columns = make([][]float64, len(d.columns))
	for column, values := range d.columns {
		view.columns[column] = values[from:]
	}
	return &view
}

// Select returns the columns whose names keep accepts, sharing their storage.
func (d *Draws) Select(keep func(name string) bool) *Draws {
	view := *d
	view.Names, view.columns = nil, nil
	for column, name := range d.Names {
		if keep(name) {
			view.Names = append(view.Names, name)
			view.columns = append(view.columns, d.columns[column])
		}
	}
	return &view
}
