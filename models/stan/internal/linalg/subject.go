package linalg

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Subject is what a check speaks of. Its words are put together only when the check fails.
type Subject struct {
	// Name is a variable's name, or a phrase such as "the covariance matrix".
	Name string
	// Arrays and Position, from 0, pick one element where the name is an array's.
	Arrays   []int
	Position int
}

// Named returns the subject that is the whole of what has the name.
func Named(name string) Subject { return Subject{Name: name} }

func (s Subject) String() string { return s.Element() }

// Element names a part of the subject, by indices from 0.
func (s Subject) Element(within ...int) string {
	indices := slices.Concat(s.Arrays, within)
	rest := s.Position
	for i, size := range slices.Backward(s.Arrays) {
		indices[i], rest = rest%size, rest/size
	}
	for i := range indices {
		indices[i]++
	}
	if len(indices) > 0 && strings.Contains(s.Name, " ") {
		return "element " + wording.Element("", indices...) + " of " + s.Name
	}
	return wording.Element(s.Name, indices...)
}

// Require rejects the point unless x lies from low to high. It asks for the reason only on a failure.
func Require(g *ir.Graph, x ir.Scalar, low, high float64, reason func() string) {
	domain := ir.Domain{Low: low, High: high}
	if number, known := g.Known(x); known && g.When == ir.One && !domain.Holds(number) {
		g.Reject("%s", reason())
	}
	g.Check(x, domain, "")
}

// Spell writes a scalar's value for a message, with enough digits to show a breach of the tolerance.
func Spell(g *ir.Graph, s ir.Scalar) string {
	number, known := g.Known(s)
	if !known {
		return "a value that depends on the parameters"
	}
	return strconv.FormatFloat(number, 'g', 10, 64)
}

// CheckElements rejects the point unless each element of a vector lies in the domain.
func CheckElements(g *ir.Graph, x []ir.Scalar, domain ir.Domain, subject Subject) {
	for i, s := range x {
		Require(g, s, domain.Low, domain.High, func() string { return outside(g, subject.Element(i), s, domain.Words) })
	}
}

// CheckEntries rejects the point unless each element of a matrix lies in the domain.
func CheckEntries(g *ir.Graph, m Matrix, domain ir.Domain, subject Subject) {
	for i, s := range m.Scalars {
		Require(g, s, domain.Low, domain.High, func() string { return outside(g, subject.Element(i%m.Rows, i/m.Rows), s, domain.Words) })
	}
}

func outside(g *ir.Graph, name string, s ir.Scalar, demand string) string {
	return fmt.Sprintf("%s is %s, but must be %s", name, Spell(g, s), demand)
}
