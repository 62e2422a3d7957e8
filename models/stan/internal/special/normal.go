package special

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// scaledTailTerms is a Chebyshev fit to (1 + x) ScaledNormalTail(x), in powers of (x − 5)/(x + 5).
// The change of variable follows Shepherd and Laframboise (1981).
var scaledTailTerms = [...]float64{
	0.46151582985003775, -0.09155228183400893, 0.03103036842596369, 0.010002352385220747,
	-0.02640104296630763, 0.02453696324390185, -0.015170415402525146, 0.006522000665119207,
	-0.0016760723444742157, 7.79161509574746e-06, 0.00018233414474988366, -5.3607652870422455e-05,
	-9.896096712884405e-06, 9.060011716331426e-06, -7.034836922558877e-08, -1.3077682743993349e-06,
	1.278804945396261e-07, 1.9663442631364518e-07, -2.6287875968778985e-08, -3.120147211147667e-08,
	3.6280682399194867e-09, 4.500725392479864e-09, -2.8233272215141205e-10, -3.9886338590692045e-10,
}

// ScaledNormalTail returns Φ(−x) exp(x²/2) for x ≥ 0, to a few ulps. It never underflows.
func ScaledNormalTail(x float64) float64 {
	switch {
	case x == 0:
		return 0.5
	case x > math.MaxFloat64:
		return 0
	}
	// Estrin's scheme keeps the processor's units busy, where Horner's would wait for each product.
	c := &scaledTailTerms
	t := (x - 5) / (x + 5)
	t2 := t * t
	t4 := t2 * t2
	t8 := t4 * t4
	low := line(line(line(c[0], c[1], t), line(c[2], c[3], t), t2), line(line(c[4], c[5], t), line(c[6], c[7], t), t2), t4)
	middle := line(line(line(c[8], c[9], t), line(c[10], c[11], t), t2), line(line(c[12], c[13], t), line(c[14], c[15], t), t2), t4)
	high := line(line(line(c[16], c[17], t), line(c[18], c[19], t), t2), line(line(c[20], c[21], t), line(c[22], c[23], t), t2), t4)
	return line(low, line(middle, high, t8), t8) / (1 + x)
}

// line returns a + b t, with the product rounded on every processor.
func line(a, b, t float64) float64 { return a + float64(b*t) }

// normalTail returns Φ(−x) for x ≥ 0.
func normalTail(x float64) float64 { return ScaledNormalTail(x) * elementary.Exp(-x*x/2) }

// Erf returns the error function.
func Erf(x float64) float64 {
	if math.Abs(x) < 0.8 {
		return math.Erf(x)
	}
	return math.Copysign(1-2*normalTail(math.Sqrt2*math.Abs(x)), x)
}

// NormalQuantile returns the x at which Φ(x) = p.
func NormalQuantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(p)
}

// NormalQuantileOfLog returns the x at which log Φ(x) = logP.
func NormalQuantileOfLog(logP float64) float64 {
	switch {
	case logP > -math.Ln2:
		return -NormalQuantile(-elementary.Expm1(logP))
	case logP > -elementary.ExpNormal || math.IsInf(logP, -1):
		return NormalQuantile(elementary.Exp(logP))
	}
	// Each turn of this fixed-point iteration gains three digits.
	x := math.Sqrt2 * math.Sqrt(-logP)
	for range 6 {
		x = math.Sqrt2 * math.Sqrt(elementary.Log(ScaledNormalTail(x))-logP)
	}
	return -x
}

// negligibleLog is how far below its peak the log of an integrand is followed.
const negligibleLog = 40

var legendreRule = sync.OnceValues(func() (nodes, weights []float64) {
	nodes, weights = make([]float64, 32), make([]float64, 32)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

// integrate finds the integral from 0 to the end of a smooth function, whose log spans no more than
// negligibleLog.
func integrate(end float64, f func(x float64) Dual) Dual {
	nodes, weights := legendreRule()
	var sum Dual
	for i, node := range nodes {
		sum = sum.add(f(node * end).scale(weights[i]))
	}
	return sum.scale(end)
}

// OwensT returns Owen's T function.
func OwensT(h, a float64) float64 {
	h, size := math.Abs(h), math.Abs(a)
	switch {
	case h == 0:
		return math.Atan(a) / (2 * math.Pi)
	case size <= 1:
		return math.Copysign(scaledOwensT(h, size)*elementary.Exp(-h*h/2), a)
	case size > 1:
		// This is equation 2.3 of Owen (1956).
		near, far := normalTail(h), normalTail(size*h)
		return math.Copysign((near+far)/2-float64(near*far)-OwensT(size*h, 1/size), a)
	}
	return math.NaN()
}

// scaledOwensT returns T(h, a) exp(h²/2), for h ≥ 0 and a from 0 to 1.
func scaledOwensT(h, a float64) float64 {
	end := min(a, math.Sqrt(2*negligibleLog)/h)
	if end == 0 {
		return 0
	}
	area := integrate(end, func(x float64) Dual { return Fixed(elementary.Exp(-(h*x)*(h*x)/2) / math.FMA(x, x, 1)) })
	return area.Value / (2 * math.Pi)
}

// LogSkewNormalCDF returns the log probability that a standard skew normal of this shape is below z.
func LogSkewNormalCDF(z, shape float64) float64 {
	if z > 0 {
		return Fixed(LogSkewNormalCDF(-z, -shape)).log1mExp().Value
	}
	if math.IsInf(z, -1) {
		return z
	}
	h := math.Abs(z)
	logTail := logScaledSkewTail(h, math.Abs(shape))
	if shape < 0 {
		logTail = elementary.Log(2*ScaledNormalTail(h) - elementary.Exp(logTail))
	}
	return logTail - h*h/2
}

// logScaledSkewTail returns the log of (Φ(−h) − 2 T(h, a)) exp(h²/2), for h ≥ 0 and a ≥ 0.
func logScaledSkewTail(h, a float64) float64 {
	product := a * h
	switch {
	case product >= 2:
		// The difference would lose its digits, so Owen's integral is taken from a upwards.
		end := 2 * negligibleLog / (math.Hypot(product, math.Sqrt(2*negligibleLog)) + product)
		area := integrate(end, func(u float64) Dual {
			x := a + u/h
			return Fixed(elementary.Exp(-u*(product+u/2)) / math.FMA(x, x, 1))
		})
		return elementary.Log(area.Value/(math.Pi*h)) - product*product/2
	case a <= 1:
		return elementary.Log(ScaledNormalTail(h) - 2*scaledOwensT(h, a))
	}
	return elementary.Log(2*OwensT(product, 1/a)-float64(normalTail(product)*Erf(h/math.Sqrt2))) + h*h/2
}
