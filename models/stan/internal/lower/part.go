package lower

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// part is the numbers that indices take from a container.
type part struct {
	g    *ir.Graph
	base value.Base
	dims []int
	// axes has every dimension of the container, from the slowest in memory to the fastest.
	axes []axis
}

type axis struct {
	selection
	size, stride int
}

// partOf checks the indices against the container's sizes.
func (e *Evaluator) partOf(container value.Value, selections []selection, x syntax.Expr) part {
	p := part{g: e.g, base: container.Base, axes: make([]axis, len(container.Dims))}
	choices := 1
	for d, size := range container.Dims {
		s := selection{isRange: true, first: 1, open: true}
		if d < len(selections) {
			s = selections[d]
		}
		if s.open {
			s.last = size
		}
		if !e.checkPositions(&s, container.Dims, d, x) {
			choices *= size
		}
		if !s.single {
			p.dims = append(p.dims, s.count())
		}
		p.axes[d] = axis{selection: s, size: size}
	}
	if choices > 1 {
		e.spend(choices * value.Size(e.g, p.dims))
	}
	p.layOut(container.Arrays())
	return p
}

// checkPositions reports whether the positions are all known.
func (e *Evaluator) checkPositions(s *selection, dims []int, d int, x syntax.Expr) (allKnown bool) {
	positions := s.positions
	if s.isRange && s.count() > 0 {
		positions = []ir.Scalar{ir.Int(s.first), ir.Int(s.last)}
	}
	allKnown = true
	for _, position := range positions {
		i, known := e.g.Known(position)
		if !known {
			allKnown, e.MayFail = false, true
			e.g.Check(position, ir.Domain{Low: 1, High: float64(dims[d])}, "")
		} else if !(i >= 1 && int(i) <= dims[d]) {
			e.outOfRange(x, int(i), dims, d)
		}
	}
	return allKnown
}

func (p *part) layOut(arrays int) {
	switch own := p.axes[arrays:]; {
	case len(own) == 1 && own[0].single, len(own) == 2 && own[0].single && own[1].single:
		p.base = value.Real
	case len(own) == 2 && own[0].single:
		p.base = value.RowVector
	case len(own) == 2 && own[1].single:
		p.base = value.Vector
	}
	slices.Reverse(p.axes[arrays:])
	stride := 1
	for d := len(p.axes) - 1; d >= 0; d-- {
		p.axes[d].stride = stride
		stride *= p.axes[d].size
	}
}

// start returns where the part begins, if it is one piece of the container.
func (p *part) start() (offset int, whole bool) {
	wide := false
	for i := range p.axes {
		a := &p.axes[i]
		if a.count() == 0 {
			return 0, true
		}
		first, known := p.g.Known(a.at(0))
		if !known || !a.isRange && a.count() > 1 || wide && a.count() < a.size {
			return 0, false
		}
		offset, wide = offset+(int(first)-1)*a.stride, wide || a.count() > 1
	}
	return offset, true
}

// visitor is told that the part's number i lies at an offset in the container, where a condition holds.
type visitor func(i, offset int, condition ir.Scalar)

// walk visits the part's numbers in order. A position that depends on the parameters is tried at
// each of its values.
func (p *part) walk(axes []axis, i, offset int, condition ir.Scalar, visit visitor) {
	if len(axes) == 0 {
		visit(i, offset, condition)
		return
	}
	a := &axes[0]
	count := a.count()
	for k := range count {
		position := a.at(k)
		if x, known := p.g.Known(position); known {
			p.walk(axes[1:], i*count+k, offset+(int(x)-1)*a.stride, condition, visit)
			continue
		}
		for x := range a.size {
			p.walk(axes[1:], i*count+k, offset+x*a.stride, p.g.Mul(condition, p.g.Equal(position, ir.Int(x+1))), visit)
		}
	}
}

// read returns a part of a container, without copying it if it is one piece.
func (e *Evaluator) read(container value.Value, selections []selection, x syntax.Expr) value.Value {
	p := e.partOf(container, selections, x)
	result := value.Value{Base: p.base, Dims: p.dims}
	if container.Base == value.Tuple {
		for _, field := range container.Fields {
			result.Fields = append(result.Fields, e.read(field, selections, x))
		}
		return result
	}
	size := value.Size(e.g, p.dims)
	if start, whole := p.start(); whole {
		result.Scalars = container.Scalars[start : start+size : start+size]
		return result
	}
	scalars := e.g.Make(size)
	p.walk(p.axes, 0, 0, ir.One, func(i, offset int, condition ir.Scalar) {
		scalars[i] = e.g.Select(condition, container.Scalars[offset], scalars[i])
	})
	result.Scalars = scalars
	return result
}

// write puts a value in a part of a container, where the condition holds.
func (e *Evaluator) write(container value.Value, selections []selection, v value.Value, when ir.Scalar, x syntax.Expr) {
	p := e.partOf(container, selections, x)
	if !sameSizes(p.dims, v.Dims, len(p.dims)-p.base.Rank()) {
		e.g.Fail("the left side has %s, but the right side has %s", sizes(p.dims), sizes(v.Dims))
	}
	if container.Base == value.Tuple {
		for i, field := range container.Fields {
			e.write(field, selections, v.Fields[i], when, x)
		}
		return
	}
	if start, whole := p.start(); whole && when == ir.One {
		copy(container.Scalars[start:], v.Scalars)
		return
	}
	source := e.clone(v).Scalars
	p.walk(p.axes, 0, 0, when, func(i, offset int, condition ir.Scalar) {
		container.Scalars[offset] = e.g.Select(condition, source[i], container.Scalars[offset])
	})
}

// sameSizes compares sizes. An empty array's elements have none.
func sameSizes(a, b []int, arrays int) bool {
	for d := range a {
		if a[d] != b[d] {
			return false
		}
		if a[d] == 0 && d < arrays {
			break
		}
	}
	return true
}
