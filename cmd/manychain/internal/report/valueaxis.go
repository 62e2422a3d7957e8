package report

import (
	"math"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/predict"
)

// settled leaves out the opening bands that are far wider than the rest, as a hidden state's are
// while they rest on its prior.
func (s Series) settled(bands []predict.Band) []predict.Band {
	usual := newSample(each(bands, s.bandWidth)).quantile(0.5)
	return bands[max(0, slices.IndexFunc(bands, func(band predict.Band) bool { return s.bandWidth(band) < 2*usual })):]
}

// valueAxis spans the data, the bands and the forecast, if there is one. Neither an opening band nor an
// explosive forecast may flatten the data.
func (s Series) valueAxis(axis figure.Axis, data []float64, bands []predict.Band, outlook *predict.Outlook) figure.Axis {
	values := slices.Clone(data)
	for _, band := range s.settled(bands) {
		values = append(values, band.Q025, band.Q975)
	}
	if outlook != nil {
		for _, step := range outlook.Steps {
			values = append(values, step.Q025, step.Q975, step.Observed)
		}
	}
	unplaced := func(x float64) bool { return !finite.Is(s.modelled(x)) }
	low, high := extremes(slices.DeleteFunc(values, unplaced))
	least, most := extremes(slices.DeleteFunc(slices.Clone(data), unplaced))
	axis.Log = s.logScale()
	switch {
	case !(least < most):
		return axis
	case axis.Log:
		const widthsBeyond = 3
		reach := math.Exp(widthsBeyond * math.Log(most/least))
		low, high = max(low, least/reach), min(high, most*reach)
	case outlook != nil && high-low > 15*(most-least):
		axis.Squeeze = &figure.Squeeze{Center: newSample(data).quantile(0.5), Unit: (most - least) / 4}
		axis.Min, axis.Max = low, high
		return axis
	}
	return paddedAxis(axis, low, high)
}
