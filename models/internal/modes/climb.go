package modes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
)

const (
	// remembered is the number of steps from which the climber learns the curvature.
	remembered = 6
	// flat is a rise in log density that is not worth another step.
	flat = 2e-3
	// longestLogStep limits a step in a coordinate that is not linear, where a long one would give
	// values so extreme that a solver might take seconds over them.
	longestLogStep = 3
)

// climber maximises the density by L-BFGS (Liu and Nocedal, 1989), with the diagonal scaling of
// Gilbert and Lemaréchal (1989). gonum's has no such scaling, and allocates for every climb.
type climber struct {
	*explorer
	at, next          climbPoint
	direction         []float64
	variances, scales []float64 // the diagonal of the inverse curvature, and its square root
	history           []secant  // the oldest first
	spare             []secant
	slopes            int // taken in this climb
}

type climbPoint struct {
	position, gradient []float64
	height             float64
}

// secant is a step, with the fall in the gradient along it.
type secant struct {
	step, fall        []float64
	curvature, weight float64
}

func newClimber(e *explorer) *climber {
	vector := func() []float64 { return make([]float64, e.search.dimension) }
	c := &climber{explorer: e, at: climbPoint{vector(), vector(), 0}, next: climbPoint{vector(), vector(), 0},
		direction: vector(), variances: vector(), scales: vector()}
	for range remembered + 1 {
		c.spare = append(c.spare, secant{step: vector(), fall: vector()})
	}
	return c
}

// climb returns the peak above start and the gradients taken, at most about limit. The peak is nil if
// the start is rejected, or the climb comes to one that is known.
func (e *explorer) climb(start []float64, known []*peak, limit int) (*peak, int) {
	if e.climber == nil {
		e.climber = newClimber(e)
	}
	c := e.climber
	if !c.begin(start) {
		return nil, c.slopes
	}
	level := false
	for quiet := 0; !level && c.slopes < limit && !e.stopped(); {
		promised := c.chooseDirection()
		before := c.at.height
		moved := c.searchLine(promised)
		if slices.ContainsFunc(known, c.isAt) {
			return nil, c.slopes
		}
		quiet++
		if promised > 2*flat || c.at.height-before > flat {
			quiet = 0
		}
		level = quiet == 3 || !moved && (quiet > 0 || len(c.history) == 0)
		if !moved {
			c.forget()
		}
	}
	return c.end(level), c.slopes
}

func (c *climber) begin(start []float64) bool {
	c.forget()
	copy(c.at.position, start)
	for i := range c.scales {
		c.variances[i], c.scales[i] = 1, 1
	}
	for i, held := range c.search.held {
		if held {
			c.at.position[i] = c.search.heldAt.centre[i]
		}
	}
	c.slopes = 1
	c.at.height = c.slope(c.at.gradient, c.at.position, c.scales)
	return finite.Is(c.at.height)
}

func (c *climber) forget() { c.spare, c.history = append(c.spare, c.history...), c.history[:0] }

// end guesses the mass as that of a normal with the climber's scales and height.
func (c *climber) end(level bool) *peak {
	p := &peak{position: slices.Clone(c.at.position), scales: slices.Clone(c.scales), height: c.at.height, bound: math.Inf(-1)}
	for i, held := range c.search.held {
		if held {
			p.scales[i] = c.search.heldAt.scales[i]
		}
	}
	p.logMass = p.height + logProduct(p.scales) + logNormalVolume(len(p.scales))
	p.level = level && !p.shape().isDegenerate()
	return p
}

// isAt reports whether the climber is plainly within a peak.
func (c *climber) isAt(p *peak) bool {
	if p.normal && p.laplace != nil {
		// A point as low as the peak's normal predicts lies on its slope. The direction is free for use as scratch.
		const lowest = 40
		if fall := p.height - c.at.height; fall > 0 && fall < lowest && math.Abs(p.laplace.whiten(c.direction, c.at.position)/2-fall) < 0.2+fall/10 {
			return true
		}
	}
	if !p.level || math.Abs(p.height-c.at.height) > 1+float64(len(p.scales))/2 || c.at.height > p.height+0.1 {
		return false
	}
	for i, x := range c.at.position {
		if math.Abs(x-p.position[i]) > 1.5*p.scales[i] {
			return false
		}
	}
	return true
}

// chooseDirection sets the step that the curvature seen so far calls for, and returns the slope along it.
func (c *climber) chooseDirection() float64 {
	direction := c.direction
	copy(direction, c.at.gradient)
	for i := range slices.Backward(c.history) {
		h := &c.history[i]
		h.weight = vec.Dot(h.step, direction) / h.curvature
		vec.AddScaled(direction, -h.weight, h.fall)
	}
	floats.Mul(direction, c.variances)
	for _, h := range c.history {
		vec.AddScaled(direction, h.weight-vec.Dot(h.fall, direction)/h.curvature, h.step)
	}
	return vec.Dot(direction, c.at.gradient)
}

// longestStep limits the multiple of the direction that is taken.
func (c *climber) longestStep() float64 {
	most := 0.0
	for i, d := range c.direction {
		room := float64(longestLogStep)
		if c.search.linear[i] {
			room += 4 * math.Abs(c.at.position[i])
		}
		if math.Abs(d) > most*room {
			most = math.Abs(d) / room
		}
	}
	return 1 / most
}

// searchLine moves along the direction, whose slope is given, and reports whether the density rose.
func (c *climber) searchLine(slope float64) bool {
	const tries, enough = 20, 1e-4
	if !(slope > 0 && finite.Is(slope)) {
		return false
	}
	length := min(1, c.longestStep())
	if len(c.history) == 0 && length < 1 {
		length /= 4
	}
	for range tries {
		copy(c.next.position, c.at.position)
		vec.AddScaled(c.next.position, length, c.direction)
		c.slopes++
		c.next.height = c.slope(c.next.gradient, c.next.position, c.scales)
		rise := c.next.height - c.at.height
		if rise > enough*length*slope {
			c.learn()
			c.at, c.next = c.next, c.at
			return true
		}
		if length*slope < 1e-3*flat {
			break
		}
		// The top of the parabola through both points, kept away from either.
		length *= min(max(length*slope/(2*(length*slope-rise)), 0.1), 0.5)
	}
	return false
}

// learn takes in the step from at to next.
func (c *climber) learn() {
	h := c.spare[len(c.spare)-1]
	floats.SubTo(h.step, c.next.position, c.at.position)
	floats.SubTo(h.fall, c.at.gradient, c.next.gradient)
	h.curvature = vec.Dot(h.step, h.fall)
	var fallSquared, stepSquared float64
	for i, variance := range c.variances {
		fallSquared += float64(h.fall[i] * h.fall[i] * variance)
		stepSquared += h.step[i] * h.step[i] / variance
	}
	if !(h.curvature > 1e-9*math.Sqrt(fallSquared*stepSquared)) {
		c.lengthen()
		return
	}
	for i, variance := range c.variances {
		share := h.step[i] * h.step[i] / (variance * stepSquared)
		precision := (float64(fallSquared/variance*(1-share)) + float64(h.fall[i]*h.fall[i])) / h.curvature
		if precision > 1e-200 && precision < 1e200 {
			c.variances[i] = 1 / precision
			c.scales[i] = math.Sqrt(c.variances[i])
		}
	}
	c.spare, c.history = c.spare[:len(c.spare)-1], append(c.history, h)
	if len(c.history) > remembered {
		c.spare = append(c.spare, c.history[0])
		c.history = slices.Delete(c.history, 0, 1)
	}
}

// lengthen follows a step along which the density did not bend down, so that longer ones are safe.
func (c *climber) lengthen() {
	c.forget()
	for i, variance := range c.variances {
		c.variances[i] = min(4*variance, 1e200)
		c.scales[i] = math.Sqrt(c.variances[i])
	}
}

// logProduct returns the sum of the logarithms of numbers between 1e-100 and 1e100, and takes few.
func logProduct(factors []float64) float64 {
	sum, product := 0.0, 1.0
	for _, factor := range factors {
		product *= factor
		if product < 1e-150 || product > 1e150 {
			sum, product = sum+elementary.Log(product), 1
		}
	}
	return sum + elementary.Log(product)
}

// logNormalVolume is the logarithm of the integral of exp(−|z|²/2).
func logNormalVolume(dimension int) float64 {
	const halfLog2Pi = 0.9189385332046728
	return float64(halfLog2Pi * float64(dimension))
}
