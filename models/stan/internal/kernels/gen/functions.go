package main

import (
	"math"
	"sort"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/emit"
)

// The functions in this file round exactly where those of package elementary do.

var (
	number    = emit.Constant
	zero, one = number(0), number(1)
)

const oneBits = 0x3ff << 52

// sevenTerms evaluates a polynomial by Estrin's scheme, whose steps can overlap.
func (p *pass) sevenTerms(c [7]float64, x, square emit.Vector) emit.Vector {
	low := p.MulAdd(p.Polynomial(c[2:4], x), square, p.Polynomial(c[:2], x))
	high := p.MulAdd(number(c[6]), square, p.Polynomial(c[4:6], x))
	return p.MulAdd(high, p.Mul(square, square), low)
}

// reduce returns x/log(2) plus the shift that rounds it, that rounded quotient k, and x − k log(2).
func (p *pass) reduce(x emit.Vector, shift float64) (shifted, k, r emit.Vector) {
	offset := p.Hold(number(shift), p.n)
	shifted = p.MulAdd(x, number(math.Log2E), offset)
	k = p.Sub(shifted, offset)
	return shifted, k, p.MulSub(k, number(elementary.Ln2Low), p.MulSub(k, number(elementary.Ln2High), x))
}

func (p *pass) exp(x emit.Vector) emit.Vector {
	return p.expBelowLimit(p.Lesser(number(elementary.ExpLimit), x))
}

func (p *pass) expBelowLimit(x emit.Vector) emit.Vector {
	quarters, k, r := p.reduce(p.Greater(number(-elementary.ExpLimit), x), elementary.QuarterShift)
	square := p.Mul(r, r)
	series := p.MulAdd(p.sevenTerms(elementary.ExpTerms, r, square), square, r)
	power := p.Lookup(elementary.QuarterPowers, quarters)
	if p.CanScale(x) {
		return p.Scale(p.MulAdd(power, series, power), k)
	}
	// The exponent is applied in two halves, so that the result can overflow or be subnormal.
	half := p.ShiftLeft(p.ShiftRight(quarters, 3), 52)
	rest := p.SubBits(p.ShiftLeft(p.ShiftRight(quarters, 2), 52), half)
	power = p.AddBits(power, half)
	return p.Mul(p.MulAdd(power, series, power), p.AddBits(rest, one))
}

func (p *pass) expm1(x emit.Vector) emit.Vector {
	p.require(x, number(math.Inf(-1)), number(elementary.ExpNormal))
	shifted, _, r := p.reduce(p.Greater(number(elementary.Expm1Floor), x), elementary.WholeShift)
	series := p.MulAdd(p.Polynomial(elementary.Expm1Terms[:], r), p.Mul(r, r), r)
	power := p.AddBits(p.ShiftLeft(shifted, 52), one)
	return p.withSignOf(x, p.MulAdd(power, series, p.Sub(power, one)))
}

func (p *pass) withSignOf(x, y emit.Vector) emit.Vector { return p.Or(y, p.And(x, emit.Sign)) }

// exponent returns the k of logParts, and bits whose exponent field is that of 2^k.
func (p *pass) exponent(x emit.Vector) (k, bits emit.Vector) {
	bits = p.AddBits(x, emit.Bits(oneBits-elementary.RootHalfBits))
	return p.Sub(p.Or(p.ShiftRight(bits, 52), number(0x1p52)), number(0x1p52+1023)), bits
}

func (p *pass) log(x emit.Vector) emit.Vector {
	p.require(x, number(elementary.SmallestNormal), number(math.MaxFloat64))
	k, bits := p.exponent(x)
	scaled := p.AddBits(p.And(bits, emit.Bits(1<<52-1)), emit.Bits(elementary.RootHalfBits))
	// The difference from 1 is exact, so the sum with 1 rounds as 2 + f does.
	return p.logOfParts(k, p.Sub(scaled, one), p.Add(scaled, one))
}

// logOfParts also takes 2 + f.
func (p *pass) logOfParts(k, f, divisor emit.Vector) emit.Vector {
	s := p.Div(f, divisor)
	w := p.Mul(s, s)
	rest := p.MulSub(p.sevenTerms(elementary.LogTerms, w, p.Mul(w, w)), w, f)
	return p.MulAdd(k, number(elementary.Ln2High), p.MulSub(s, rest, p.MulAdd(k, number(elementary.Ln2Low), f)))
}

func (p *pass) log1p(x emit.Vector) emit.Vector {
	p.require(x, number(math.Nextafter(-1, 0)), number(elementary.Huge))
	y := p.uncheckedLog1p(x)
	return p.withSignOf(p.operands[0](), y)
}

func (p *pass) uncheckedLog1p(x emit.Vector) emit.Vector {
	k, bits := p.exponent(p.Add(x, one))
	factor := p.SubBits(emit.Bits(2*oneBits), p.And(bits, emit.Bits(0x7ff<<52)))
	f := p.MulAdd(x, factor, p.Sub(factor, one))
	return p.logOfParts(k, f, p.Add(f, number(2)))
}

// log1pOfFraction is log1p for 0 ≤ x ≤ 1, where the exponent is 0 or 1.
func (p *pass) log1pOfFraction(x emit.Vector) emit.Vector {
	least := sort.Search(oneBits, func(bits int) bool {
		return 1+math.Float64frombits(uint64(bits)) >= math.Float64frombits(elementary.RootHalfBits+1<<52)
	})
	halved := p.LessEqual(emit.Bits(uint64(least)), x)
	f := p.Select(halved, p.MulAdd(x, number(0.5), number(-0.5)), x)
	return p.logOfParts(p.Keep(halved, one), f, p.Add(f, number(2)))
}

// decay returns exp(−|x|).
func (p *pass) decay(x emit.Vector) emit.Vector { return p.expBelowLimit(p.Or(x, emit.Sign)) }

func (p *pass) logisticRatio(negative emit.Mask, decay emit.Vector) emit.Vector {
	return p.Div(p.Select(negative, decay, one), p.Add(decay, one))
}

func (p *pass) invLogit(x emit.Vector) emit.Vector {
	return p.logisticRatio(p.Less(x, zero), p.decay(x))
}

func (p *pass) log1pExp(x emit.Vector) emit.Vector {
	return p.Add(p.log1pOfFraction(p.decay(x)), p.Greater(zero, p.operands[0]()))
}

// pair is Logistic or LogSumExp. The larger operand waits in the result's place, which saves registers.
func (p *pass) pair(result, share emit.Address) {
	logarithm := p.log1pOfFraction(p.storeLargerAndShare(result, share))
	p.storeResult(result, p.Add(logarithm, p.Load(result, p.n)))
}

// storeLargerAndShare returns the ratio of the lesser operand's exponential to the larger's.
func (p *pass) storeLargerAndShare(larger, share emit.Address) emit.Vector {
	gap, other := p.operands[0](), zero
	if len(p.operands) == 2 {
		other = p.operands[1]()
	}
	p.Store(larger, p.Larger(gap, other))
	if len(p.operands) == 2 {
		gap = p.Drop(p.Equal(gap, other), p.Sub(gap, other))
	}
	negative, decay := p.Less(gap, zero), p.decay(gap)
	p.Store(share, p.logisticRatio(negative, decay))
	return decay
}

// gammaParts is what lgamma and digamma share. Both of their forms are computed, with one division.
type gammaParts struct {
	// t is x below 1, and otherwise x − 1. The quotient is 1/x for a large x, and otherwise a ratio of polynomials in t.
	log, t, quotient emit.Vector
}

func (p *pass) large(x emit.Vector) emit.Mask { return p.LessEqual(number(elementary.Asymptotic), x) }

func (p *pass) gammaParts(x emit.Vector, above, below []float64) (g gammaParts) {
	g.log = p.log(x)
	x = p.operands[0]()
	g.t = p.Select(p.Less(x, one), x, p.Sub(x, one))
	numerator, denominator, large := p.Polynomial(above, g.t), p.Polynomial(below, g.t), p.large(x)
	g.quotient = p.Div(p.Select(large, one, numerator), p.Select(large, x, denominator))
	return g
}

func (p *pass) lgamma(x emit.Vector) emit.Vector {
	g := p.gammaParts(x, elementary.LgammaAbove[:], elementary.LgammaBelow[:])
	x = p.operands[0]()
	small := p.Add(p.Mul(p.Mul(g.t, p.Sub(g.t, one)), g.quotient), p.Keep(p.Less(x, one), p.Sub(zero, g.log)))
	series := p.Polynomial(elementary.StirlingTerms[:], p.Mul(g.quotient, g.quotient))
	series = p.MulAdd(series, g.quotient, number(elementary.StirlingConstant))
	stirling := p.MulAdd(p.Sub(x, number(0.5)), p.Sub(g.log, one), series)
	return p.Select(p.large(x), stirling, small)
}

func (p *pass) digamma(x emit.Vector) emit.Vector {
	g := p.gammaParts(x, elementary.DigammaAbove[:], elementary.DigammaBelow[:])
	x = p.operands[0]()
	distance := p.Sub(p.Sub(g.t, number(elementary.DigammaRoot[0])), number(elementary.DigammaRoot[1]))
	small := p.Sub(p.Mul(distance, g.quotient), p.Keep(p.Less(x, one), p.Div(one, x)))
	series := p.Polynomial(elementary.DigammaTerms[:], p.Mul(g.quotient, g.quotient))
	asymptotic := p.Sub(g.log, p.Mul(p.MulAdd(series, g.quotient, number(0.5)), g.quotient))
	return p.Select(p.large(x), asymptotic, small)
}
