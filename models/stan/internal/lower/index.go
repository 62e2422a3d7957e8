package lower

import (
	"fmt"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// selection is what an index takes from one dimension: a list of positions from 1, or a range.
type selection struct {
	single, isRange bool
	positions       []ir.Scalar
	first, last     int
	open            bool // the range runs to the end
}

func (s *selection) count() int {
	if s.isRange {
		return max(0, s.last-s.first+1)
	}
	return len(s.positions)
}

func (s *selection) at(i int) ir.Scalar {
	if s.isRange {
		return ir.Int(s.first + i)
	}
	return s.positions[i]
}

// selections evaluates an expression's indices.
func (e *Evaluator) selections(dst []selection, x *syntax.Indexed) []selection {
	for _, index := range x.Indices {
		s := selection{isRange: true, first: 1, open: index.Hi == nil}
		if index.X != nil {
			s = selection{single: e.typeOf(index.X).IsScalar(), positions: e.value(index.X).Scalars}
		}
		if index.Lo != nil {
			s.first = e.integer(index.Lo)
		}
		if index.Hi != nil {
			s.last = e.integer(index.Hi)
		}
		dst = append(dst, s)
	}
	e.at(x)
	return dst
}

// element reads one number.
func (e *Evaluator) element(x *syntax.Indexed) ir.Scalar {
	container := e.container(x.X)
	base := len(e.stack)
	e.pushPositions(x)
	offset, known := e.offset(&container, e.stack[base:], x)
	if !known {
		return e.read(container, e.popSelections(base), x).Scalars[0]
	}
	e.stack = e.stack[:base]
	return container.Scalars[offset]
}

func (e *Evaluator) pushPositions(x *syntax.Indexed) {
	for _, index := range x.Indices {
		position := e.scalar(index.X)
		e.stack = append(e.stack, position)
	}
}

func (e *Evaluator) popSelections(base int) []selection {
	var selections []selection
	for _, position := range e.stack[base:] {
		selections = append(selections, selection{single: true, positions: []ir.Scalar{position}})
	}
	e.stack = e.stack[:base]
	return selections
}

// offset finds one number among a container's scalars, unless a position depends on the parameters.
func (e *Evaluator) offset(container *value.Value, positions []ir.Scalar, x syntax.Expr) (offset int, known bool) {
	var i, row int
	for d, position := range positions {
		p, known := e.g.Known(position)
		if !known {
			return 0, false
		}
		row, i = i, int(p)-1
		if i < 0 || i >= container.Dims[d] {
			e.outOfRange(x, i+1, container.Dims, d)
		}
		offset = offset*container.Dims[d] + i
	}
	if container.Base == value.Matrix {
		rows, columns := container.Rows(), container.Columns()
		offset += i*rows + row - (row*columns + i)
	}
	return offset, true
}

func (e *Evaluator) outOfRange(x syntax.Expr, position int, dims []int, d int) {
	e.pos = x.Pos()
	where := ""
	if len(dims) > 1 {
		where = fmt.Sprintf(" in dimension %d", d+1)
	}
	if dims[d] == 0 {
		e.g.Fail("the index is %d, but %s has no elements%s", position, nameOf(x), where)
	}
	e.g.Fail("the index is %d, but %s has only the indices 1 to %d%s", position, nameOf(x), dims[d], where)
}

func nameOf(x syntax.Expr) string {
	switch x := x.(type) {
	case *syntax.Name:
		return x.Name
	case *syntax.Indexed:
		return nameOf(x.X)
	case *syntax.Field:
		return fmt.Sprintf("%s.%d", nameOf(x.X), x.Index+1)
	}
	return "the value"
}

func sizes(dims []int) string {
	if len(dims) == 1 {
		return fmt.Sprint("size ", dims[0])
	}
	return "sizes " + strings.ReplaceAll(strings.Trim(fmt.Sprint(dims), "[]"), " ", " × ")
}
