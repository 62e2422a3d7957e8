package vec

import (
	"math"
	"math/bits"
)

// ZigguratLayers is the number of layers that [Generator.Ziggurat] takes.
const ZigguratLayers = 1024

// Generator is a xoshiro256++ generator for each lane, whose four words lie Lanes apart.
type Generator [4 * Lanes]uint64

// Ziggurat fills dst, whose length is a multiple of Lanes, with points spread evenly over layers of
// these half widths. A point that lies beyond the next layer's edge becomes a NaN that [Layer] reads.
func (g *Generator) Ziggurat(dst []float64, edges *[ZigguratLayers + 1]float64) {
	if n := len(dst) &^ (Lanes - 1); n > 0 {
		active.ziggurat(dst, n, g[:], edges[:])
	}
}

// Layer returns the layer of a NaN that [Generator.Ziggurat] left.
func Layer(nan float64) uint64 { return math.Float64bits(nan) % ZigguratLayers }

func zigguratGo(dst []float64, n int, generator []uint64, edges []float64) {
	for lane := range Lanes {
		a, b, c, d := generator[lane], generator[Lanes+lane], generator[2*Lanes+lane], generator[3*Lanes+lane]
		for i := lane; i < n; i += Lanes {
			word := bits.RotateLeft64(a+d, 23) + a
			a, b, c, d = xoshiroStep(a, b, c, d)
			layer := word % ZigguratLayers
			dst[i] = (math.Float64frombits(word>>12|math.Float64bits(2)) - 3) * edges[layer]
			if math.Abs(dst[i]) >= edges[layer+1] {
				dst[i] = math.Float64frombits(0x7ff8<<48 | layer)
			}
		}
		generator[lane], generator[Lanes+lane], generator[2*Lanes+lane], generator[3*Lanes+lane] = a, b, c, d
	}
}

func xoshiroStep(a, b, c, d uint64) (_, _, _, _ uint64) {
	return a ^ d ^ b, b ^ c ^ a, c ^ a ^ b<<17, bits.RotateLeft64(d^b, 45)
}
