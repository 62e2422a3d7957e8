package ar

import "math"

const (
	logCellBits  = 7
	fractionBits = 52
)

// logCells splits the mantissas from 1 to 2 evenly.
var logCells = func() (cells [1 << logCellBits]struct{ inverse, log float64 }) {
	for i := range cells {
		middle := 1 + (float64(i)+0.5)/float64(len(cells))
		cells[i].inverse, cells[i].log = 1/middle, math.Log(middle)
	}
	return cells
}()

// quickLog equals math.Log to within 1e-15 and one rounding. It avoids math.Log's division, with which lp__
// would take a fifth of a draw's time.
func quickLog(x float64) float64 {
	if !(x >= 0x1p-1022 && x <= math.MaxFloat64) {
		return math.Log(x)
	}
	bits := math.Float64bits(x)
	exponent := int64(bits>>fractionBits) - 1023
	cell := &logCells[bits>>(fractionBits-logCellBits)%(1<<logCellBits)]
	r := float64(math.Float64frombits(bits-uint64(exponent)<<fractionBits)*cell.inverse) - 1
	square := float64(r * r)
	rest := (float64(r*(1.0/3)) - 0.5) + float64(square*(float64(r*0.2)-0.25))
	return (float64(float64(exponent)*math.Ln2) + cell.log + r) + float64(square*rest)
}
