package bench

import (
	"context"
	"errors"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/random"
)

var quick = Options{Repeats: 1, shrink: 50}

func checkPositive(t *testing.T, figures ...float64) {
	t.Helper()
	for _, figure := range figures {
		if !(figure > 0) || math.IsInf(figure, 1) {
			t.Errorf("the figures %v should be positive", figures)
		}
	}
}

// A comparison is fair only if every method does the same job.
func TestEveryMethodDrawsTheSameNormal(t *testing.T) {
	const dimension, draws = 4, 125 * mvnBlock
	mean, covariance := correlated(dimension)
	for _, method := range mvnMethods {
		draw, err := method.build(mean, covariance, random.New(seed, 0))
		if err != nil {
			t.Fatal(err)
		}
		sample := mat.NewDense(draws, dimension, nil)
		for block := range slices.Chunk(sample.RawMatrix().Data, method.block*dimension) {
			if err := draw(block); err != nil {
				t.Fatal(err)
			}
		}
		var got mat.SymDense
		stat.CovarianceMatrix(&got, sample, nil)
		if !mat.EqualApprox(&got, covariance, 4*math.Sqrt(2.0/draws)) || math.Abs(mat.Sum(sample)/(draws*dimension)-1) > 4/math.Sqrt(draws) {
			t.Errorf("%s has the sum %g, and the covariance\n%v", method.name, mat.Sum(sample), mat.Formatted(&got))
		}
	}
}

func TestMVN(t *testing.T) {
	result, err := MVN(t.Context(), quick)
	if err != nil || len(result.Rows) != 4*len(mvnMethods) || result.Machine.CPU == "" || result.Machine.Instructions == "" {
		t.Fatalf("got %+v, %v", result, err)
	}
	for i, row := range result.Rows {
		checkPositive(t, row.NsPerDraw)
		if ours := result.Rows[i-i%len(mvnMethods)]; ours.Method != "cholesky" || row.Speedup != row.NsPerDraw/ours.NsPerDraw {
			t.Errorf("%+v is compared with %+v", row, ours)
		}
	}
}

func TestScaling(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(6))
	result, err := Scaling(t.Context(), quick)
	if err != nil || len(result.Rows) != 4 {
		t.Fatalf("got %+v, %v", result, err)
	}
	for i, workers := range []int{1, 2, 4, 6} {
		row := result.Rows[i]
		if row.Workers != workers || row.Efficiency != result.Rows[0].Seconds/row.Seconds/float64(workers) {
			t.Errorf("for %d workers, got %+v", workers, row)
		}
	}
}

func TestModels(t *testing.T) {
	result, err := Models(t.Context(), quick)
	if err != nil || len(result.Rows) != len(modelCases) {
		t.Fatalf("got %+v, %v", result, err)
	}
	for _, row := range result.Rows {
		checkPositive(t, row.SweepsPerSecond, row.ESSPerSecond)
	}
}

func TestDiagLeavesNoFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	result, err := Diag(t.Context(), quick)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range result.Rows {
		checkPositive(t, row.Seconds, row.NsPerValue)
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestJobsTakeTurnsUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var turns []byte
	job := func(name byte) func() error {
		return func() error {
			turns = append(turns, name)
			if len(turns) == 5 {
				cancel()
			}
			return nil
		}
	}
	if _, err := (Options{}).timeEach(ctx, []func() error{job('a'), job('b')}); !errors.Is(err, context.Canceled) || string(turns) != "ababa" {
		t.Errorf("got the turns %s, and %v", turns, err)
	}
}
