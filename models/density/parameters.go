package density

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/text/wording"
)

// Scalar is a parameter of one number: the density reads Value, and may add its derivative to Grad.
type Scalar struct{ Value, Grad float64 }

// Vector is a parameter of several numbers, recorded as name[1], name[2]… The density reads Value,
// and may add its derivatives to Grad. Those of a simplex are taken as if its elements were free.
type Vector struct{ Value, Grad []float64 }

// Parameters collects one chain's declarations. A faulty one is reported by [New].
type Parameters struct {
	sampled  []*parameter
	derived  []derived
	families []family // of both kinds, in the order declared
	columns  int
	closed   bool // once the density has been returned
	err      error
}

// family is a run of columns that share a name.
type family struct {
	name        string
	first, size int
	vector      bool
}

func (f family) element(i int) string {
	if !f.vector {
		return f.name
	}
	return wording.Element(f.name, i+1)
}

type parameter struct {
	family
	transform
	Vector
	scalar *Scalar // mirrors the vector's one element; nil for a true vector
}

type derived struct {
	family
	compute func(dst []float64)
}

// Scalar declares a parameter of one number.
func (p *Parameters) Scalar(name string, constraints ...Constraint) *Scalar {
	declared := p.sample(p.declare(name, 1, false), constraints)
	declared.scalar = &pad.Slice[Scalar](1)[0]
	return declared.scalar
}

// Vector declares a parameter of size numbers. Bounds hold for each of them.
func (p *Parameters) Vector(name string, size int, constraints ...Constraint) Vector {
	return p.sample(p.declare(name, size, true), constraints).Vector
}

// DerivedScalar declares a function of the parameters, to be recorded with each draw. It is called
// just after the density, so it may read what that left in scratch space.
func (p *Parameters) DerivedScalar(name string, compute func() float64) {
	p.derive(p.declare(name, 1, false), compute != nil, func(dst []float64) { dst[0] = compute() })
}

// DerivedVector is [Parameters.DerivedScalar] for size numbers, which compute writes to dst.
func (p *Parameters) DerivedVector(name string, size int, compute func(dst []float64)) {
	p.derive(p.declare(name, size, true), compute != nil, compute)
}

func (p *Parameters) derive(f family, given bool, compute func(dst []float64)) {
	if !given {
		p.fail(fmt.Errorf("%s has no function to compute it", f.name))
	}
	p.derived = append(p.derived, derived{f, compute})
}

func (p *Parameters) sample(f family, constraints []Constraint) *parameter {
	t, err := newTransform(f.size, constraints)
	if err != nil {
		p.fail(fmt.Errorf("parameter %s: %w", f.name, err))
	}
	declared := &parameter{family: f, transform: t, Vector: Vector{pad.Slice[float64](f.size), pad.Slice[float64](f.size)}}
	if !p.closed {
		p.sampled = append(p.sampled, declared)
	}
	return declared
}

func (p *Parameters) declare(name string, size int, vector bool) family {
	_, taken := p.family(name)
	switch {
	case p.closed:
		p.fail(fmt.Errorf("%s is declared inside the log density; declare it before returning that function", name))
		return family{name: name, size: min(max(size, 0), limits.Variables), vector: vector}
	case name == "" || strings.ContainsAny(name, "[]") || strings.HasSuffix(name, "__"):
		p.fail(fmt.Errorf("%q cannot be a name; use one with no brackets that does not end in two underscores", name))
	case taken:
		p.fail(fmt.Errorf("%s is declared twice", name))
	}
	if size < 0 || size > limits.Variables-p.columns {
		p.fail(fmt.Errorf("%s cannot have %d elements: a model holds up to %d variables", name, size, limits.Variables))
		size = 0
	}
	f := family{name: name, first: p.columns, size: size, vector: vector}
	p.families, p.columns = append(p.families, f), p.columns+size
	return f
}

func (p *Parameters) fail(err error) { p.err = cmp.Or(p.err, err) }

func (p *Parameters) family(name string) (family, bool) {
	i := slices.IndexFunc(p.families, func(f family) bool { return f.name == name })
	if i < 0 {
		return family{}, false
	}
	return p.families[i], true
}

func (p *Parameters) names() []string {
	names := make([]string, 0, p.columns)
	for _, f := range p.families {
		for i := range f.size {
			names = append(names, f.element(i))
		}
	}
	return names
}

// checkLabels finds before sampling the faults that would otherwise spoil the summary after it.
func (p *Parameters) checkLabels(labels *chains.Labels) error {
	if labels == nil {
		return nil
	}
	if len(labels.Families) == 0 {
		return errors.New("the labels name no family")
	}
	first, _ := p.family(labels.Families[0])
	for _, name := range labels.Families {
		if f, _ := p.family(name); f.size < 2 {
			return fmt.Errorf("the labels name %q, which is not a declared vector of two or more elements", name)
		} else if f.size != first.size {
			return fmt.Errorf("the label families %s and %s have %d and %d elements; each needs one for each component", first.name, name, first.size, f.size)
		}
	}
	if weight, found := p.family(labels.Weight); labels.Weight != "" && (!found || weight.vector || first.size != 2) {
		return fmt.Errorf("the labels' weight %q must be a declared scalar, and the components two", labels.Weight)
	}
	if labels.OrderBy != "" && !slices.Contains(labels.Families, labels.OrderBy) {
		return fmt.Errorf("the labels are ordered by %q, which is not one of their families", labels.OrderBy)
	}
	return nil
}
