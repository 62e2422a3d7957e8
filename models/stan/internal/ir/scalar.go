// Package ir holds a Stan computation as a graph of operations on numbers. Sizes, indices and loops
// are gone by the time that a graph is built, and so is everything that depends on the data alone:
// an operation on constants gives a constant at once.
//
// A graph is built in one of two ways. A symbolic graph stands for every point of the parameter
// space, shares equal subexpressions, and is compiled. A plain graph evaluates each operation at one
// point as it is added, so the program may branch on any value. The same code builds both.
package ir

import (
	"math"
	"slices"
	"unsafe"
)

// Scalar is a number: a constant, or the result of a node. Integers are held as reals, which is exact.
// The zero value is the constant 0.
//
// A constant is its own float64 bits, and a node is a NaN that carries its number. So data take no
// more room as scalars than they do as floats.
type Scalar uint64

const nodeTag = 0xFFFC << 48

// Constants that are needed everywhere.
const (
	Zero Scalar = 0
	One  Scalar = 0x3FF << 52
	NaN  Scalar = 0x7FF8 << 48
)

// Const returns the scalar for a number.
func Const(x float64) Scalar {
	if math.IsNaN(x) {
		return NaN
	}
	return Scalar(math.Float64bits(x))
}

// Int returns the scalar for an integer.
func Int(i int) Scalar { return Scalar(math.Float64bits(float64(i))) }

// Bool returns 1 or 0.
func Bool(b bool) Scalar {
	if b {
		return One
	}
	return Zero
}

// OfNode returns the scalar for a node's result.
func OfNode(id int32) Scalar { return nodeTag | Scalar(uint32(id)) }

// IsConst reports whether the scalar is the same at every point.
func (s Scalar) IsConst() bool { return s < nodeTag }

// Float returns a constant's value. See [Graph.Value] for any scalar's.
func (s Scalar) Float() float64 { return math.Float64frombits(uint64(s)) }

// ID returns the number of the node whose result the scalar is.
func (s Scalar) ID() int32 { return int32(uint32(s)) }

func (s Scalar) isZero() bool { return s<<1 == 0 }

// AllConst reports whether every scalar is a constant.
func AllConst(scalars []Scalar) bool {
	return !slices.ContainsFunc(scalars, func(s Scalar) bool { return !s.IsConst() })
}

// Consts returns the scalars for numbers.
func Consts(values []float64) []Scalar {
	scalars := make([]Scalar, len(values))
	for i, x := range values {
		scalars[i] = Const(x)
	}
	return scalars
}

// Floats shows constants as numbers, without copying them. Clone the result to keep it, since the
// program may assign to the variable that holds them.
func Floats(constants []Scalar) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(constants))), len(constants))
}
