package bench

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/manychain/manychain/engine/random"
)

const (
	mvnBlock = 32
	// mvnRepeat is the least time that one repeat must take. It is much longer than the clock's tick, and
	// short enough that the scheduler seldom interrupts it.
	mvnRepeat = 2 * time.Millisecond
)

var errNotPositiveDefinite = errors.New("the benchmark's covariance could not be factored")

// MVNRow is the cost of a multivariate normal draw by one method.
type MVNRow struct {
	Dimension int `json:"dimension"`
	// Method is "cholesky" or "cholesky-single" ([random.Multivariate], factored once), "gonum"
	// (distmv.Normal, built once), or "naive-cholesky" or "naive-eigen" (factored for every draw).
	Method string `json:"method"`
	// Block is the number of draws that one call makes.
	Block     int     `json:"block"`
	NsPerDraw float64 `json:"ns_per_draw"`
	Spread    float64 `json:"spread"`
	// Speedup is how many times faster "cholesky" is.
	Speedup float64 `json:"speedup"`
}

// drawer fills dst with draws.
type drawer func(dst []float64) error

// mvnMethods all take their random bits from the same kind of stream.
var mvnMethods = []struct {
	name  string
	block int
	build func(mean []float64, covariance *mat.SymDense, s *random.Stream) (drawer, error)
}{
	{"cholesky", mvnBlock, keptFactor},
	{"cholesky-single", 1, keptFactor},
	{"gonum", 1, gonumNormal},
	{"naive-cholesky", 1, naiveCholesky},
	{"naive-eigen", 1, naiveEigen},
}

// MVN times multivariate normal draws on one core, by dimension and method.
func MVN(ctx context.Context, options Options) (*Result[MVNRow], error) {
	var rows []MVNRow
	for _, dimension := range []int{4, 16, 64, 256} {
		measured, err := timeMethods(ctx, dimension, options)
		if err != nil {
			return nil, err
		}
		rows = append(rows, measured...)
	}
	return newResult(options, rows), nil
}

func timeMethods(ctx context.Context, dimension int, options Options) ([]MVNRow, error) {
	mean, covariance := correlated(dimension)
	jobs, calls := make([]func() error, len(mvnMethods)), make([]int, len(mvnMethods))
	for i, method := range mvnMethods {
		draw, err := method.build(mean, covariance, random.New(seed, i))
		if err != nil {
			return nil, err
		}
		dst := make([]float64, method.block*dimension)
		jobs[i] = func() error {
			for range calls[i] {
				if err := draw(dst); err != nil {
					return err
				}
			}
			return nil
		}
		if err := lengthen(jobs[i], &calls[i]); err != nil {
			return nil, err
		}
	}
	timings, err := options.timeEach(ctx, jobs)
	if err != nil {
		return nil, err
	}
	rows := make([]MVNRow, len(mvnMethods))
	for i, method := range mvnMethods {
		rows[i] = MVNRow{
			Dimension: dimension, Method: method.name, Block: method.block,
			NsPerDraw: 1e9 * timings[i].fastest / float64(calls[i]*method.block), Spread: timings[i].spread(),
		}
		rows[i].Speedup = rows[i].NsPerDraw / rows[0].NsPerDraw
	}
	return rows, nil
}

// lengthen doubles a job's number of calls until the job takes at least mvnRepeat twice in a row. Once is not
// enough, since an interruption may have caused it.
func lengthen(job func() error, calls *int) error {
	*calls = 1
	for long := 0; long < 2; {
		start := time.Now()
		if err := job(); err != nil {
			return err
		}
		long++
		if time.Since(start) < mvnRepeat {
			long, *calls = 0, 2**calls
		}
	}
	return nil
}

// correlated returns a mean, and a covariance whose Cholesky factor has no zeros that a method could skip.
func correlated(dimension int) ([]float64, *mat.SymDense) {
	covariance := mat.NewSymDense(dimension, nil)
	for i := range dimension {
		for j := range dimension {
			// Multivariate reads the lower triangle, which SetSym would leave empty.
			covariance.RawSymmetric().Data[i*dimension+j] = 1 / (1 + math.Abs(float64(i-j)))
		}
	}
	return slices.Repeat([]float64{1}, dimension), covariance
}

func keptFactor(mean []float64, covariance *mat.SymDense, s *random.Stream) (drawer, error) {
	normal, err := random.NewMultivariate(mean, covariance.RawSymmetric().Data)
	return func(dst []float64) error {
		normal.Normal(s, dst)
		return nil
	}, err
}

func gonumNormal(mean []float64, covariance *mat.SymDense, s *random.Stream) (drawer, error) {
	normal, ok := distmv.NewNormal(mean, covariance, s)
	if !ok {
		return nil, errNotPositiveDefinite
	}
	return func(dst []float64) error {
		normal.Rand(dst)
		return nil
	}, nil
}

func naiveCholesky(mean []float64, covariance *mat.SymDense, s *random.Stream) (drawer, error) {
	return func(dst []float64) error {
		var factor mat.Cholesky
		if !factor.Factorize(covariance) {
			return errNotPositiveDefinite
		}
		distmv.NormalRand(dst, mean, &factor, s)
		return nil
	}, nil
}

func naiveEigen(mean []float64, covariance *mat.SymDense, s *random.Stream) (drawer, error) {
	return func(dst []float64) error {
		var eigen mat.EigenSym
		if !eigen.Factorize(covariance, true) {
			return errNotPositiveDefinite
		}
		scaled := eigen.Values(nil)
		for i, variance := range scaled {
			scaled[i] = math.Sqrt(variance) * s.Normal()
		}
		mat.NewVecDense(len(dst), dst).MulVec(eigen.RawQ(), mat.NewVecDense(len(dst), scaled))
		floats.Add(dst, mean)
		return nil
	}, nil
}
