package kernels

import (
	"math"
	"unsafe"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// cells is a memory, or a vector in it, whose bounds have been checked already.
type cells struct{ first unsafe.Pointer }

func cellsOf(memory []float64) cells { return cells{unsafe.Pointer(unsafe.SliceData(memory))} }

func (m cells) at(i int32) *float64 { return (*float64)(unsafe.Add(m.first, int(i)*8)) }

func (m cells) from(i int32) cells { return cells{unsafe.Pointer(m.at(i))} }

func (m cells) get(i int) float64 { return *(*float64)(unsafe.Add(m.first, i*8)) }

func (m cells) set(i int, x float64) { *(*float64)(unsafe.Add(m.first, i*8)) = x }

func (m cells) slice(from, n int32) []float64 { return unsafe.Slice(m.at(from), n) }

// form is a case of runGo. The commonest instructions have their own, in whose names V is a vector
// operand and S a scalar one.
type form uint8

const (
	general form = iota
	copyS
	sqrtS
	expS
	logS
	addSS
	subSS
	mulSS
	divSS
	mulAddSSS
	countS
	functionS
	mulNonzeroSS
	selectSSS
	gatherV
	copyV
	fill
	addVV
	addVS
	subVV
	subVS
	subSV
	mulVV
	mulVS
	mulAddVVV
	mulAddVSV
	mulAddVSS
	sumV
	dotVV
)

type goStep struct {
	form form
	Instruction
}

var (
	scalarForms = [opCount]form{
		Copy: copyS, Sqrt: sqrtS, Exp: expS, Log: logS, Add: addSS, Sub: subSS, Mul: mulSS, Div: divSS,
		MulAdd: mulAddSSS, CountOutside: countS, MulNonzero: mulNonzeroSS, Select: selectSSS, Gather: gatherV,
		Log1p: functionS, Expm1: functionS, InvLogit: functionS, Log1pExp: functionS, Lgamma: functionS, Digamma: functionS,
	}
	vectorForms = [opCount][8]form{
		Copy:   {0: copyV, ScalarA: fill},
		Add:    {0: addVV, ScalarB: addVS},
		Sub:    {0: subVV, ScalarB: subVS, ScalarA: subSV},
		Mul:    {0: mulVV, ScalarB: mulVS},
		MulAdd: {0: mulAddVVV, ScalarB: mulAddVSV, ScalarB | ScalarC: mulAddVSS},
		Gather: {gatherV},
		Sum:    {sumV},
		Dot:    {dotVV},
	}
)

func encodeForGo(program []Instruction) []goStep {
	steps := make([]goStep, len(program))
	for i, in := range program {
		commutes := in.Op == Add || in.Op == Mul || in.Op == MulAdd
		if commutes && in.Scalars&(ScalarA|ScalarB) == ScalarA {
			in.A, in.B, in.Scalars = in.B, in.A, in.Scalars^(ScalarA|ScalarB)
		}
		steps[i] = goStep{vectorForms[in.Op][in.Scalars], in}
		if in.N == 1 {
			steps[i].form = scalarForms[in.Op]
		}
	}
	return steps
}

// runGo is one long switch, since a call would cost more than most of its cases do.
func runGo(steps []goStep, m cells, indices []int32) {
	for k := range steps {
		s := &steps[k]
		switch s.form {
		case copyS:
			*m.at(s.Dst) = *m.at(s.A)
		case sqrtS:
			*m.at(s.Dst) = math.Sqrt(*m.at(s.A))
		case expS:
			*m.at(s.Dst) = elementary.Exp(*m.at(s.A))
		case logS:
			*m.at(s.Dst) = elementary.Log(*m.at(s.A))
		case addSS:
			*m.at(s.Dst) = *m.at(s.A) + *m.at(s.B)
		case subSS:
			*m.at(s.Dst) = *m.at(s.A) - *m.at(s.B)
		case mulSS:
			*m.at(s.Dst) = *m.at(s.A) * *m.at(s.B)
		case divSS:
			*m.at(s.Dst) = *m.at(s.A) / *m.at(s.B)
		case mulAddSSS:
			*m.at(s.Dst) = math.FMA(*m.at(s.A), *m.at(s.B), *m.at(s.C))
		case countS:
			if x := *m.at(s.A); !(*m.at(s.B) <= x && x <= *m.at(s.C)) {
				*m.at(s.Dst)++
			}
		case functionS:
			*m.at(s.Dst) = functions[s.Op](*m.at(s.A))
		case mulNonzeroSS:
			*m.at(s.Dst) = choose(*m.at(s.A) != 0, *m.at(s.A)**m.at(s.B), 0)
		case selectSSS:
			*m.at(s.Dst) = choose(*m.at(s.A) != 0, *m.at(s.B), *m.at(s.C))
		case gatherV:
			dst := m.from(s.Dst)
			for i, source := range indices[s.A:][:s.N] {
				dst.set(i, *m.at(source))
			}
		case copyV:
			copy(m.slice(s.Dst, s.N), m.slice(s.A, s.N))
		case fill:
			dst, a := m.from(s.Dst), *m.at(s.A)
			for i := range int(s.N) {
				dst.set(i, a)
			}
		case addVV:
			dst, a, b := m.from(s.Dst), m.from(s.A), m.from(s.B)
			for i := range int(s.N) {
				dst.set(i, a.get(i)+b.get(i))
			}
		case addVS:
			dst, a, b := m.from(s.Dst), m.from(s.A), *m.at(s.B)
			for i := range int(s.N) {
				dst.set(i, a.get(i)+b)
			}
		case subVV:
			dst, a, b := m.from(s.Dst), m.from(s.A), m.from(s.B)
			for i := range int(s.N) {
				dst.set(i, a.get(i)-b.get(i))
			}
		case subVS:
			dst, a, b := m.from(s.Dst), m.from(s.A), *m.at(s.B)
			for i := range int(s.N) {
				dst.set(i, a.get(i)-b)
			}
		case subSV:
			dst, a, b := m.from(s.Dst), *m.at(s.A), m.from(s.B)
			for i := range int(s.N) {
				dst.set(i, a-b.get(i))
			}
		case mulVV:
			dst, a, b := m.from(s.Dst), m.from(s.A), m.from(s.B)
			for i := range int(s.N) {
				dst.set(i, a.get(i)*b.get(i))
			}
		case mulVS:
			dst, a, b := m.from(s.Dst), m.from(s.A), *m.at(s.B)
			for i := range int(s.N) {
				dst.set(i, a.get(i)*b)
			}
		case mulAddVVV:
			mulAddVectors(m.from(s.Dst), m.from(s.A), m.from(s.B), m.from(s.C), int(s.N))
		case mulAddVSV:
			addMultiple(m.from(s.Dst), m.from(s.A), *m.at(s.B), m.from(s.C), int(s.N))
		case mulAddVSS:
			scaleAndShift(m.from(s.Dst), m.from(s.A), *m.at(s.B), *m.at(s.C), int(s.N))
		case sumV:
			*m.at(s.Dst) = sum(m.from(s.A), int(s.N)) + *m.at(s.C)
		case dotVV:
			*m.at(s.Dst) = dot(m.from(s.A), m.from(s.B), int(s.N), dotLanes) + *m.at(s.C)
		default:
			runGeneral(&s.Instruction, m, indices)
		}
	}
}

func mulAddVectors(dst, a, b, c cells, n int) {
	for i := range n {
		dst.set(i, math.FMA(a.get(i), b.get(i), c.get(i)))
	}
}

func addMultiple(dst, a cells, b float64, c cells, n int) {
	for i := range n {
		dst.set(i, math.FMA(a.get(i), b, c.get(i)))
	}
}

func scaleAndShift(dst, a cells, b, c float64, n int) {
	for i := range n {
		dst.set(i, math.FMA(a.get(i), b, c))
	}
}
