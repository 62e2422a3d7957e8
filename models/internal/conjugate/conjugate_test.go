package conjugate

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/prior"
)

// wander returns offset + trend·t + an AR(1).
func wander(n int, offset, trend, phi float64) []float64 {
	s, y, state := random.New(1, 0), make([]float64, n), 0.0
	for t := range y {
		state = phi*state + s.Normal()
		y[t] = offset + trend*float64(t) + state
	}
	return y
}

func newPrior(t testing.TB, y []float64, order int, intercept bool, given models.Prior) (*Design, *Prior) {
	t.Helper()
	d, err := NewDesign(t.Context(), y, order, intercept)
	if err != nil {
		t.Fatal(err)
	}
	reader := prior.Read(given)
	p := d.ReadPrior(reader, d.ResidualVariance(), 0.1)
	if err := reader.Err(); err != nil {
		t.Fatal(err)
	}
	return d, p
}

func sumRows(d *Design, rows int, origin []float64) Sums {
	sums := d.NewSums()
	for t := d.Order; t < d.Order+rows; t++ {
		row := []float64{1}[:d.firstLag()]
		for lag := 1; lag <= d.Order; lag++ {
			row = append(row, d.y[t-lag]-d.Shift)
		}
		row = append(row, d.y[t]-d.Shift-floats.Dot(row, origin))
		for i := range row {
			for j := i; j < len(row); j++ {
				sums.Products[i*len(row)+j] += row[i] * row[j]
			}
		}
		sums.Count++
	}
	return sums
}

func within(tolerance float64) func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }
}

func TestProductsAgreeWithRotations(t *testing.T) {
	const n = 2*blockRows + 7
	for name, y := range map[string][]float64{
		"noise": wander(n, 0, 0, 0), "walk": wander(n, 0, 0, 1), "steep trend": wander(n, 0, 1e3, 0.5), "offset": wander(n, 1e9, 0, 0.5),
	} {
		for _, order := range []int{0, 1, 2, 7} {
			for _, intercept := range []bool{true, false} {
				rotated, _ := newPrior(t, y, order, intercept, nil)
				summed := *rotated
				summed.data = newFactor(rotated.data.size)
				if _, err := summed.absorbProducts(t.Context()); err != nil {
					t.Fatal(err)
				}
				slopes := func(d *Design) []float64 { return d.leastSquares()[d.firstLag():] }
				if !within(1e-6)(summed.ResidualVariance(), rotated.ResidualVariance()) || !slices.EqualFunc(slopes(&summed), slopes(rotated), within(1e-6)) {
					t.Errorf("%s, order %d, intercept %t: %v and %g, want %v and %g", name, order, intercept,
						summed.leastSquares(), summed.ResidualVariance(), rotated.leastSquares(), rotated.ResidualVariance())
				}
			}
		}
	}
}

func TestUpdateFromSumsAgreesWithRotations(t *testing.T) {
	written := models.Prior{"coef.mean": {0.3}, "coef.var": {2}}
	for _, c := range []struct {
		offset    float64
		order     int
		intercept bool
		given     models.Prior
	}{{5, 2, true, nil}, {5, 2, true, written}, {5, 2, false, written}, {1e9, 2, true, nil}, {1e9, 2, true, written}, {500, 0, true, written}, {0, 0, false, nil}} {
		d, p := newPrior(t, wander(200, c.offset, 0, 0.6), c.order, c.intercept, c.given)
		got, origin := p.NewPosterior(), []float64{0.5, 0.75, 0.25}[3-d.Columns():]
		for _, want := range []*Posterior{p.Posterior(), p.NewPosterior()} {
			sums := sumRows(d, int(want.rows), origin)
			if allocations := testing.AllocsPerRun(2, func() { got.Update(sums, origin) }); allocations > 0 {
				t.Errorf("%+v: Update allocates", c)
			}
			mean := floats.AddTo(make([]float64, len(origin)), origin, got.root.coefficients())
			if got.Shape != want.Shape || !within(1e-6)(got.Scale, want.Scale) || !slices.EqualFunc(mean, want.root.coefficients(), within(1e-6)) {
				t.Errorf("%+v, %g rows: %v and %g, want %v and %g", c, want.rows, mean, got.Scale, want.root.coefficients(), want.Scale)
			}
		}
	}
}

func TestDrawsWithoutRowsFollowThePriorAsWritten(t *testing.T) {
	const draws, sigma2 = 20_000, 3.0
	for _, offset := range []float64{2, 1e9} {
		d, p := newPrior(t, wander(50, offset, 0, 0.5), 2, true, models.Prior{"coef.mean": {1, -0.5, 0.25}, "coef.var": {4, 1, 0.25}})
		q, s, beta := p.NewPosterior(), random.New(2, 0), make([]float64, 3)
		q.Update(d.NewSums(), beta)
		var sums, squares [3]float64
		for range draws {
			q.DrawCoefficients(s, sigma2, beta)
			penalty := p.Penalty(beta)
			d.Uncenter(beta)
			for i := range beta {
				z := (beta[i] - p.Mean[i]) / math.Sqrt(sigma2*p.Variance[i])
				sums[i], squares[i], penalty = sums[i]+z, squares[i]+z*z, penalty-sigma2*z*z
			}
			if math.Abs(penalty) > 1e-9+1e-14*offset {
				t.Fatalf("offset %g: the penalty is off by %g", offset, penalty)
			}
		}
		for i := range beta {
			if math.Abs(sums[i]) > 4*math.Sqrt(draws) || math.Abs(squares[i]-draws) > 4*math.Sqrt(2*draws) {
				t.Errorf("offset %g: standardised coefficient %d has mean %g and mean square %g", offset, i, sums[i]/draws, squares[i]/draws)
			}
		}
	}
}

func TestCollinearDesignsAreRefusedAtAnyLength(t *testing.T) {
	for name, at := range map[string]func(t float64) float64{
		"line":     func(t float64) float64 { return 0.1 * t },
		"far line": func(t float64) float64 { return 1e9 + t },
		"pattern":  func(t float64) float64 { return math.Mod(t, 3) },
		"wave":     func(t float64) float64 { return math.Sin(math.Mod(t, 20) * math.Pi / 10) },
	} {
		for _, n := range []int{40, 600_000} {
			y := make([]float64, n)
			for i := range y {
				y[i] = at(float64(i))
			}
			for _, intercept := range []bool{true, false} {
				d, err := NewDesign(t.Context(), y, 5, intercept)
				if err == nil {
					err = d.CheckNoise(0)
				}
				if err == nil || !strings.Contains(err.Error(), "collinear") {
					t.Errorf("%s of %d, intercept %t: got %v", name, n, intercept, err)
				}
			}
		}
	}
}

func TestLagsThatSumsCannotTellApartAreRefused(t *testing.T) {
	for _, intercept := range []bool{true, false} {
		if d, _ := newPrior(t, wander(100, 1e9, 0, 0.5), 2, intercept, nil); (d.CheckSums() == nil) != intercept {
			t.Errorf("intercept %t: got %v", intercept, d.CheckSums())
		}
	}
}

func TestLongDesignStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewDesign(ctx, wander(20_000, 0, 0, 0), 100, true); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkUpdateAndDraw(b *testing.B) {
	d, p := newPrior(b, wander(500, 0, 0, 0.5), 2, true, nil)
	origin := d.leastSquares()
	q, sums, s, beta := p.NewPosterior(), sumRows(d, d.Rows, origin), random.New(1, 0), make([]float64, d.Columns())
	for b.Loop() {
		q.Update(sums, origin)
		q.DrawCoefficients(s, q.drawVariance(s), beta)
	}
}

// leastSquares returns the coefficients of the best fit, on the centred series.
func (d *Design) leastSquares() []float64 { return d.data.coefficients() }

// drawVariance draws sigma2 with the coefficients integrated out.
func (q *Posterior) drawVariance(s *random.Stream) float64 { return q.Scale / s.Gamma(q.Shape) }
