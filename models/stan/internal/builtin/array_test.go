package builtin

import (
	"math"
	"testing"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func TestReductions(t *testing.T) {
	checkExamples(t, `
		sum i[1,2,4] = 7
		sum m[[1,2],[3,4]] = 10.0
		sum v[] = 0.0
		prod i[2,3,5] = 30
		prod a[] = 1.0
		prod i[100000,100000] ! use reals for larger numbers
		min i[3,1,2] = 1
		max r[3,7,2,5,6] = 7.0
		min v[] = Inf
		max i[] ! the array is empty
		mean i[1,2] = 1.5
		mean a[] ! the argument is empty
		variance v[1000000001,1000000002,1000000006] = 7.0
		sd v[5] = 0.0
		sd a[1,3,5] = 2.0
		log_sum_exp v[1000,1000,1000] = 1001.09861229
		log_sum_exp v["-Inf","-Inf","-Inf"] = -Inf
		log_sum_exp v["Inf",1,2] = Inf
		log_sum_exp v[] = -Inf
		log_mix v[0.25,0.75] a[0,1] = 0.827988939
		log_mix r[0.25,0.75] v[[0,1],[2,2]] = 2.827988939
		log_mix v[-0.25,0.75] a[0,1] ! element [1] of the weights is -0.25, but must be from 0 to 1
		norm1 v[3,-4] = 7.0
		norm2 a[3,-4] = 5.0
		dot_self r[3,-4] = 25.0
		dot_product v[1,2] r[3,4] = 11.0
		dot_product v[1,2] v[3] ! the length of the first argument is 2, but that of the second is 1
		distance v[1,1] r[4,5] = 5.0
		squared_distance 1.0 4.0 = 9.0`)
	checkSlopes(t, `
		prod vector:5
		max matrix:2:3
		min vector:3
		sd real:4
		log_sum_exp vector:2
		log_sum_exp matrix:2:3
		log_mix simplex:3 vector:2:3
		norm1 vector:3
		distance vector:3 row_vector:3`)
}

// A state of a hidden Markov model that cannot be reached must not spoil the gradient.
func TestLogSumExpOfImpossibleTermsHasNoSlope(t *testing.T) {
	g := ir.NewPlain()
	x := g.Input(1)
	never := g.Shift(math.Inf(-1), x)
	inner := addCall(g, "log_sum_exp", value.NewVector([]ir.Scalar{never, never, never})).Scalars[0]
	outer := addCall(g, "log_sum_exp", value.NewVector([]ir.Scalar{inner, x, never})).Scalars[0]
	if got := gradientOf(g, outer)[0]; g.Value(outer) != 1 || got != 1 {
		t.Errorf("the value is %v and the slope %v, want 1 and 1", g.Value(outer), got)
	}
}

func TestOrderings(t *testing.T) {
	checkExamples(t, `
		sort_asc i[3,1,2] = i[1,2,3]
		sort_desc r[1,3,2] = r[3,2,1]
		sort_asc v[] = v[]
		sort_asc v[1,"NaN"] ! element [2] of the argument is NaN
		sort_indices_asc v[2,1,2,0] = i[4,2,1,3]
		sort_indices_desc a[2,1,2,0] = i[1,3,2,4]
		rank v[2,1,2,0] 3 = 2
		rank v[2,1] 3 ! element 3 is asked for, but the number of elements is 2
		quantile v[4,1,2,3] 0.5 = 2.5
		quantile a[4,1,2,3] a[0,0.25,1] = a[1,1.75,4]
		quantile v[1] 1.5 ! the probability is 1.5
		cumulative_sum i[1,2,3] = i[1,3,6]
		softmax v[900,900] = v[0.5,0.5]
		softmax r[[0,"-Inf"],[1,1]] = r[[1,0],[0.5,0.5]]
		log_softmax v[0,-800] = v[0,-800]`)
	checkSlopes(t, `
		sort_asc vector:5
		sort_desc real:5
		quantile vector:5 0.3
		cumulative_sum vector:40
		softmax vector:2
		softmax vector:4
		log_softmax row_vector:2:3`)
}

func TestBuildersAndConversions(t *testing.T) {
	checkExamples(t, `
		zeros_int_array 2 = i[0,0]
		ones_row_vector 2 = r[1,1]
		ones_vector -1 ! a size is -1
		one_hot_array 3 2 = a[0,1,0]
		one_hot_vector 3 4 ! the place of the 1 is 4, but must be from 1 to 3
		uniform_simplex 4 = v[0.25,0.25,0.25,0.25]
		identity_matrix 2 = m[[1,0],[0,1]]
		linspaced_vector 3 1 2 = v[1,1.5,2]
		linspaced_array 1 1 2 = a[2]
		linspaced_array 3 2 1 ! the upper end less the lower is -1
		linspaced_int_array 3 1 6 = i[1,3,5]
		linspaced_int_array 5 2 3 = i[2,2,2,3,3]
		rep_vector 2 2 = v[2,2]
		rep_matrix v[1,2] 2 = m[[1,1],[2,2]]
		rep_matrix r[1,2] 3 = m[[1,2],[1,2],[1,2]]
		rep_matrix 0 100000 100000 ! past the limit
		rep_array 7 2 1 = i[[7],[7]]
		rep_array v[1,2] 2 = v[[1,2],[1,2]]
		size v[[1,2,3],[4,5,6]] = 2
		size m[[1,2,3],[4,5,6]] = 6
		num_elements v[[1,2,3],[4,5,6]] = 6
		rows r[1,2] = 1
		cols r[1,2] = 2
		dims m[[1,2,3],[4,5,6]] = i[2,3]
		dims 1.5 = i[]
		to_vector m[[1,2],[3,4]] = v[1,3,2,4]
		to_row_vector i[1,2] = r[1,2]
		to_array_1d i[[1,2],[3,4]] = i[1,2,3,4]
		to_array_1d m[[1,2],[3,4]] = a[1,3,2,4]
		to_array_2d m[[1,2,3],[4,5,6]] = a[[1,2,3],[4,5,6]]
		to_matrix i[[1,2,3],[4,5,6]] = m[[1,2,3],[4,5,6]]
		to_matrix r[[1,2],[3,4]] = m[[1,2],[3,4]]
		to_matrix r[1,2] = m[[1,2]]
		to_matrix v[1,2,3,4,5,6] 2 3 = m[[1,3,5],[2,4,6]]
		to_matrix a[1,2,3,4,5,6] 2 3 0 = m[[1,2,3],[4,5,6]]
		to_matrix v[1,2,3] 2 2 ! the number of elements is 3, but the rows times the columns is 4
		transpose m[[1,2,3],[4,5,6]] = m[[1,4],[2,5],[3,6]]`)
}

func TestSlices(t *testing.T) {
	checkExamples(t, `
		head v[1,2,3] 2 = v[1,2]
		head v[] 0 = v[]
		head v[1,2,3] 4 ! elements 1 to 4 are asked for, but the number of elements is 3
		tail v[[1,2],[3,4]] 1 = v[[3,4]]
		tail i[1,2] 0 = i[]
		tail i[1,2] -1 ! the number of elements is -1
		segment r[1,2,3,4] 2 2 = r[2,3]
		reverse i[[1,2],[3,4]] = i[[3,4],[1,2]]
		col m[[1,2],[3,4]] 2 = v[2,4]
		row m[[1,2],[3,4]] 2 = r[3,4]
		row m[[1,2],[3,4]] 0 ! row 0 is asked for
		block m[[1,2,3],[4,5,6],[7,8,9]] 2 1 2 2 = m[[4,5],[7,8]]
		sub_col m[[1,2],[3,4],[5,6]] 2 2 2 = v[4,6]
		sub_row m[[1,2,3],[4,5,6]] 2 2 2 = r[5,6]
		append_array i[1] a[2.5] = a[1,2.5]
		append_array v[[1,2]] v[[3]] ! have sizes [2], but the second's have [1]
		append_row 1 v[2] = v[1,2]
		append_row m[[1,2],[3,4]] r[5,6] = m[[1,2],[3,4],[5,6]]
		append_col v[1,2] m[[3],[4]] = m[[1,3],[2,4]]
		append_col v[1,2] v[3] ! the number of rows of the first argument is 2`)
}

func TestArraysOfTuplesKeepTheirFields(t *testing.T) {
	g := ir.NewPlain()
	pair := tupleOf(intArg(1), vectorArg(2, 3))
	array := repeatedArray(g, pair, []int{2})
	pairs := value.Type{Base: value.Tuple, Arrays: 1, Fields: []value.Type{{Base: value.Int}, {Base: value.Vector}}}
	joined := appendedArrays(&Call{Graph: g}, array, repeatedArray(g, tupleOf(intArg(4), vectorArg(5, 6)), []int{1}), pairs)
	got := segmentOf(&Call{Graph: g, Args: []value.Value{joined}}, ir.Int(2), 2)
	if want := "tuple[2][]int[2][1 4]vector[2 2][2 3 5 6]"; spellResult(got) != want {
		t.Errorf("got %s, want %s", spellResult(got), want)
	}
}

// A drawn integer is not known when generated quantities are compiled.
func TestAnUnknownIndexNeedsNoPoint(t *testing.T) {
	g := ir.NewSymbolic()
	k := value.NewScalar(g, value.Int, g.Input(0))
	m, p := parseLiteral(t, "m[[1,2],[3,4]]"), vectorArg(0.5, 0.5)
	fault := ir.Catch(func() {
		addCall(g, "col", m, k)
		addCall(g, "row", m, k)
		addCall(g, "segment", p, k, intArg(1))
		addCall(g, "one_hot_vector", intArg(2), k)
		addCall(g, "categorical_lpmf", k, p)
		addCall(g, "ordered_logistic_lpmf", k, realArg(0), vectorArg(1, 2))
		addCall(g, "multinomial_rng", p, k)
	})
	if fault != nil {
		t.Error(fault)
	}
}
