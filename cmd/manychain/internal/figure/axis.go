package figure

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// Axis describes one axis of a panel. The zero value is a linear axis that spans the data.
type Axis struct {
	Label    string
	Min, Max float64            // the range, if Min < Max
	Hidden   bool               // no ticks, as for the height of a density
	Whole    bool               // ticks at whole numbers only
	Names    func(i int) string // the label of the tick at the whole number i
	Every    bool               // a tick at every whole number
	Log      bool               // if the range, or else all the data, is positive
	Squeeze  *Squeeze
}

// Squeeze makes an axis linear within about Unit of Center and logarithmic beyond, so that far
// outliers and the bulk both show.
type Squeeze struct {
	Center, Unit float64
	Remark       string // for the axis's label, if "log scale in the tails" would not be apt
}

func (s Squeeze) forward(x float64) float64 {
	return math.Asinh(max(-math.MaxFloat64, min((x-s.Center)/s.Unit, math.MaxFloat64)))
}

// Normalize places x on the axis, from 0 at low to 1 at high.
func (s Squeeze) Normalize(low, high, x float64) float64 {
	return (s.forward(x) - s.forward(low)) / (s.forward(high) - s.forward(low))
}

// ticks are evenly spaced, then rounded as far as their distance from the centre allows.
func (s Squeeze) ticks(r span, count int) []float64 {
	var values []float64
	for i := range count {
		share := (float64(i) + 0.3) / (float64(count) - 0.4)
		distance := s.Unit * math.Sinh(s.forward(r.low)*(1-share)+s.forward(r.high)*share)
		if math.Abs(distance) > s.Unit {
			distance = math.Copysign(roundStep(math.Abs(distance)), distance)
		} else {
			distance = 0
		}
		step := math.Pow(10, math.Floor(math.Log10(max(math.Abs(distance), s.Unit))))
		values = append(values, math.Round((s.Center+distance)/step)*step)
	}
	return slices.Compact(values)
}

// linear works in halves, so that a range wider than the largest float does not overflow.
type linear struct{}

func (linear) Normalize(low, high, x float64) float64 { return (x/2 - low/2) / (high/2 - low/2) }

// logarithmic puts what is not positive far below the axis, where gonum's scale would panic.
type logarithmic struct{}

func (logarithmic) Normalize(low, high, x float64) float64 {
	return (math.Log(max(x, 0)) - math.Log(low)) / (math.Log(high) - math.Log(low))
}

// Scale returns what places values along the axis.
func (a Axis) Scale() plot.Normalizer {
	switch {
	case a.Log:
		return logarithmic{}
	case a.Squeeze != nil:
		return *a.Squeeze
	}
	return linear{}
}

// span is the range of the finite values seen.
type span struct{ low, high float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s *span) add(values ...float64) {
	for _, x := range values {
		if x < s.low && finite.Is(x) {
			s.low = x
		}
		if x > s.high && finite.Is(x) {
			s.high = x
		}
	}
}

func (s span) empty() bool { return s.low > s.high }

func (s span) half() float64 { return s.high/2 - s.low/2 }

// limits returns the range that the axis shows, which is finite and has room for ticks.
func (a Axis) limits(data span) span {
	room := 0.06 * data.half()
	switch {
	case a.Min < a.Max:
		data, room = span{a.Min, a.Max}, 0
	case data.empty():
		data, room = span{1, 2}, 0
	case a.Log:
		return span{data.low / 1.5, data.high * 1.5}
	case a.Squeeze != nil:
		room = 0
	case data.low == data.high:
		room = max(math.Abs(data.low)/10, 1)
	}
	if least := max(4e-16*math.Abs(data.high), 1e-305); data.half() < least {
		room = max(room, least)
	}
	if data.low != 0 || data.high == 0 { // bars and densities stand on the axis
		data.low = max(data.low-room, -math.MaxFloat64)
	}
	return span{data.low, min(data.high+room, math.MaxFloat64)}
}

// apply sets up one of gonum's axes, with about so many ticks, and returns its label.
func (a Axis) apply(axis *plot.Axis, data span, count int) (label string) {
	a.Log = a.Log && (data.low > 0 && !data.empty() || 0 < a.Min && a.Min < a.Max)
	r := a.limits(data)
	if a.Squeeze != nil && !(a.Squeeze.forward(r.high)-a.Squeeze.forward(r.low) > 1) {
		a.Squeeze = nil // the range is too short to have tails
	}
	axis.Min, axis.Max, axis.Scale = r.low, r.high, a.Scale()
	var remarks []string
	if a.Log {
		remarks = append(remarks, "log scale")
	} else if a.Squeeze != nil {
		remarks = append(remarks, cmp.Or(a.Squeeze.Remark, "log scale in the tails"))
	}
	ticks, offset := a.ticks(r, max(3, min(count, 10)))
	if offset != 0 {
		remarks = append(remarks, "add "+strconv.FormatFloat(offset, 'g', -1, 64))
	}
	label = a.Label
	if remarks != nil {
		label = cmp.Or(label, "value") + " (" + strings.Join(remarks, "; ") + ")"
	}
	axis.Tick.Label.Font, axis.Tick.Label.Color = keyStyle().Font, Grey
	axis.Tick.Marker, axis.Tick.Length, axis.Tick.Color = plot.ConstantTicks(ticks), 3, axisColor
	axis.Padding, axis.Color = 0, axisColor
	if a.Hidden {
		axis.Width = 0
	}
	return label
}

// ticks returns about count ticks. Where their labels would differ only in late digits, they are
// written relative to the offset that it returns.
func (a Axis) ticks(r span, count int) (ticks []plot.Tick, offset float64) {
	var values []float64
	switch {
	case a.Hidden:
		return nil, 0
	case a.Log && r.high > 8*r.low:
		values = powersOfTen(r, count)
	case a.Squeeze != nil:
		values = a.Squeeze.ticks(r, count)
		offset = commonPart(a.Squeeze.Center, a.Squeeze.Unit)
	default:
		step := roundStep(r.half() / float64(count) * 2)
		if math.Floor(r.high/step)-math.Ceil(r.low/step) < 2 && count <= 4 { // under three ticks
			step = roundStep(step / 2)
		}
		if a.Every || step < 1 && (a.Whole || a.Names != nil) {
			step = 1
		}
		for i := range int(r.half()/step*2) + 2 {
			values = append(values, (math.Ceil(r.low/step)+float64(i))*step)
		}
		if !a.Whole && a.Names == nil {
			offset = commonPart(r.low/2+r.high/2, r.half())
		}
	}
	for i, value := range values {
		if value < r.low || value > r.high {
			continue
		}
		label := tickLabel(value-offset, gap(values, i))
		if a.Names != nil {
			label = Shorten(a.Names(int(value)), 48)
		} else if a.Whole && math.Abs(value) < 1e8 {
			label = strconv.Itoa(int(value - offset))
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks, offset
}

// gap returns the distance from values[i] to its nearer neighbour.
func gap(values []float64, i int) float64 {
	distance := math.Inf(1)
	if i > 0 {
		distance = values[i] - values[i-1]
	}
	if i+1 < len(values) {
		distance = min(distance, values[i+1]-values[i])
	}
	return distance
}

// roundStep returns 1, 2 or 5 times a power of ten, near step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, factor := range []float64{1, 2, 5} {
		if step <= 1.3*factor*power {
			return factor * power
		}
	}
	return 10 * power
}

func powersOfTen(r span, count int) []float64 {
	low, high := int(math.Floor(math.Log10(r.low))), int(math.Ceil(math.Log10(r.high)))
	var values []float64
	for power := low; power <= high; power += 1 + (high-low-1)/(count+1) {
		values = append(values, math.Pow10(power))
		if 3*math.Log10(r.high/r.low) <= float64(count+2) {
			values = append(values, 2*math.Pow10(power), 5*math.Pow10(power))
		}
	}
	return values
}

// commonPart returns the leading digits that all values within spread of center share, or 0 if
// those are few enough to repeat at every tick.
func commonPart(center, spread float64) float64 {
	if math.Abs(center) < 2e4*spread {
		return 0
	}
	digits := int(math.Floor(math.Log10(math.Abs(center))) - math.Ceil(math.Log10(spread)))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(center, 'e', digits-1, 64), 64)
	return rounded
}

// tickLabel spells x with the digits needed to tell it from a neighbour at that distance.
func tickLabel(x, distance float64) string {
	size := math.Abs(x)
	if size == 0 || size < distance/1e3 && size < 1e-3*min(distance, 1) {
		return "0"
	}
	digits := 2 + max(0, math.Ceil(math.Log10(size/min(distance, size))))
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', int(digits)-1, 64), 64)
	if size >= 1e-4 && size < 1e6 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(x, 'e', -1, 64))
}
