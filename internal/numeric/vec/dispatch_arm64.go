//go:build !noasm

package vec

// Every arm64 processor that Go runs on has NEON.
func supported() level { return neon }

// mostMasked is the number of components beyond which sumByMaskNEON, whose work grows with them, takes
// more instructions than the Go version.
const mostMasked = 4

func (l level) weigh(y []float64, n int, terms []float64, components, order int, likelihood []float64) {
	if l == neon {
		weighNEON(y, n, terms, components, order, likelihood)
	} else {
		weighGo(y, n, terms, components, order, likelihood)
	}
}

func (l level) assign(y []float64, n int, terms []float64, components, order int, likelihood []float64, generator, labels []uint64, residuals []float64) {
	if l == neon {
		assignNEON(y, n, terms, components, order, likelihood, generator, labels, residuals)
	} else {
		assignGo(y, n, terms, components, order, likelihood, generator, labels, residuals)
	}
}

func (l level) sumByMask(sums, y []float64, labels []uint64, residuals []float64, n, components, order int) {
	if l == neon && components <= mostMasked {
		sumByMaskNEON(sums, y, labels, residuals, n, components, order)
	} else {
		sumByMaskGo(sums, y, labels, residuals, n, components, order)
	}
}

func (l level) sumByList(sums, y []float64, members []uint64, residuals []float64, order int) {
	if l == neon {
		sumByListNEON(sums, y, members, residuals, order)
	} else {
		sumByListGo(sums, y, members, residuals, order)
	}
}

//go:noescape
func weighNEON(y []float64, n int, terms []float64, components, order int, likelihood []float64)

//go:noescape
func assignNEON(y []float64, n int, terms []float64, components, order int, likelihood []float64, generator, labels []uint64, residuals []float64)

//go:noescape
func sumByMaskNEON(sums, y []float64, labels []uint64, residuals []float64, n, components, order int)

//go:noescape
func sumByListNEON(sums, y []float64, members []uint64, residuals []float64, order int)
