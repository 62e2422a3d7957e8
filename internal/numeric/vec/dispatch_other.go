//go:build noasm || !(amd64 || arm64)

package vec

func supported() level { return portable }

func (level) weigh(y []float64, n int, terms []float64, components, order int, likelihood []float64) {
	weighGo(y, n, terms, components, order, likelihood)
}

func (level) assign(y []float64, n int, terms []float64, components, order int, likelihood []float64, generator, labels []uint64, residuals []float64) {
	assignGo(y, n, terms, components, order, likelihood, generator, labels, residuals)
}

func (level) sumByMask(sums, y []float64, labels []uint64, residuals []float64, n, components, order int) {
	sumByMaskGo(sums, y, labels, residuals, n, components, order)
}

func (level) sumByList(sums, y []float64, members []uint64, residuals []float64, order int) {
	sumByListGo(sums, y, members, residuals, order)
}
