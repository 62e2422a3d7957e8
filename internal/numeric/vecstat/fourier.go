package vecstat

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// Correlator gathers the products of series with themselves at every lag, from their power spectra.
// Its transform works in place on two series at once and never reorders them, which makes it
// several times faster at this job than gonum's. The zero value is ready for Reset.
type Correlator struct {
	re, im, power []float64    // spectra are in bit-reversed order
	roots         []complex128 // for each line of the transform
}

// Reset forgets all series, and prepares for ones of this length.
func (c *Correlator) Reset(length int) {
	size := max(lanes, 1<<bits.Len(uint(2*length-1)))
	if len(c.power) == size {
		clear(c.power)
		return
	}
	c.re, c.im, c.power, c.roots = make([]float64, size), make([]float64, size), make([]float64, size), make([]complex128, size/lanes)
	for line := range c.roots {
		c.roots[line] = cmplx.Rect(1, -math.Pi/4*0x1p-32*float64(bits.Reverse32(uint32(line))))
	}
}

// Add takes two series, of which the second may be empty.
func (c *Correlator) Add(a, b []float64) {
	clear(c.re[copy(c.re, a):])
	clear(c.im[copy(c.im, b):])
	c.transform(c.re, c.im, 0)
	for i, re := range c.re {
		c.power[i] += re*re + c.im[i]*c.im[i]
	}
}

// Sums sets dst[lag] to the sum of the products at that lag. dst is no longer than a series.
func (c *Correlator) Sums(dst []float64) {
	shift := 64 - bits.TrailingZeros(uint(len(c.power)))
	for i := range c.re {
		c.re[i], c.im[i] = c.power[bits.Reverse64(uint64(i))>>shift], 0
	}
	c.transform(c.re, c.im, 0) // of a real spectrum, the real parts are those of the inverse
	for lag := range dst {
		dst[lag] = c.re[bits.Reverse64(uint64(lag))>>shift] / float64(len(c.re))
	}
}

// transform takes a block as a polynomial modulo zⁿ − w², and splits it into its remainders modulo
// the two factors, down to its values at the roots of unity. Each block needs only its own w.
func (c *Correlator) transform(re, im []float64, block int) {
	root := c.roots[block]
	squared := root * root
	w := squared * squared
	if len(re) > lanes {
		half := len(re) / 2
		butterflies(re[:half], im[:half], re[half:], im[half:], w)
		c.transform(re[:half], im[:half], 2*block)
		c.transform(re[half:], im[half:], 2*block+1)
		return
	}
	x, y := (*[lanes]float64)(re), (*[lanes]float64)(im)
	z0, z4 := butterfly(complex(x[0], y[0]), complex(x[4], y[4]), w)
	z1, z5 := butterfly(complex(x[1], y[1]), complex(x[5], y[5]), w)
	z2, z6 := butterfly(complex(x[2], y[2]), complex(x[6], y[6]), w)
	z3, z7 := butterfly(complex(x[3], y[3]), complex(x[7], y[7]), w)
	lastFour(x[:4], y[:4], z0, z1, z2, z3, squared, root)
	lastFour(x[4:], y[4:], z4, z5, z6, z7, quarterTurn(squared), root*complex(math.Sqrt2/2, -math.Sqrt2/2))
}

func lastFour(re, im []float64, z0, z1, z2, z3, w, root complex128) {
	z0, z2 = butterfly(z0, z2, w)
	z1, z3 = butterfly(z1, z3, w)
	z0, z1 = butterfly(z0, z1, root)
	z2, z3 = butterfly(z2, z3, quarterTurn(root))
	re[3], re[2], re[1], re[0] = real(z3), real(z2), real(z1), real(z0)
	im[3], im[2], im[1], im[0] = imag(z3), imag(z2), imag(z1), imag(z0)
}

func butterfly(low, high, w complex128) (sum, difference complex128) {
	high *= w
	return low + high, low - high
}

func quarterTurn(z complex128) complex128 { return complex(imag(z), -real(z)) }
