package builtin

import (
	"math"
	"testing"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func TestProducts(t *testing.T) {
	checkExamples(t, `
		multiply m[[1,2],[3,4]] v[1,-1] = v[-1,-1]
		multiply r[1,-1] m[[1,2],[3,4]] = r[-2,-2]
		multiply r[1,2] v[3,4] = 11.0
		multiply v[1,2] r[3,4] = m[[3,4],[6,8]]
		multiply m[[],[]] v[] = v[0,0]
		multiply m[[1,2]] v[1] ! are 1 × 2 and 1 × 1
		crossprod m[[1,2],[3,4]] = m[[10,14],[14,20]]
		tcrossprod m[[1,2],[3,4]] = m[[5,11],[11,25]]
		multiply_lower_tri_self_transpose m[[1,9],[2,3],[4,5]] = m[[1,2,4],[2,13,23],[4,23,41]]
		columns_dot_product m[[1,2],[3,4]] m[[1,0],[1,1]] = r[4,4]
		rows_dot_product m[[1,2],[3,4]] m[[1,0],[1,1]] = v[1,7]
		rows_dot_product v[1,2] v[1] ! must have the same sizes
		columns_dot_self r[1,2] = r[1,4]
		rows_dot_self m[[1,2],[3,4]] = v[5,25]
		quad_form m[[1,2],[3,4]] v[1,2] = 27.0
		quad_form m[[1,2],[3,4]] m[[0,1],[1,0]] = m[[4,3],[2,1]]
		quad_form_sym m[[1,2],[3,4]] v[1,2] ! not symmetric
		quad_form_diag m[[1,2],[3,4]] r[1,2] = m[[1,4],[6,16]]
		trace_quad_form m[[1,2],[3,4]] m[[1,1],[2,0]] = 28.0
		trace_gen_quad_form m[[0,1],[0,0]] m[[1,2],[3,4]] m[[1,0],[0,1]] = 3.0
		trace_dot m[[1,2]] m[[3],[4]] = 11.0
		trace m[[1,2],[3,4]] = 5.0
		diagonal m[[1,2,3],[4,5,6]] = v[1,5]
		diag_matrix v[1,2] = m[[1,0],[0,2]]
		add_diag m[[1,2],[3,4]] 1 = m[[2,2],[3,5]]
		add_diag m[[1,2],[3,4]] r[1,2] = m[[2,2],[3,6]]
		symmetrize_from_lower_tri m[[1,2],[3,4]] = m[[1,3],[3,4]]
		diag_pre_multiply v[1,2] m[[1,2],[3,4]] = m[[1,2],[6,8]]
		diag_post_multiply m[[1,2],[3,4]] v[1,2] = m[[1,4],[3,8]]`)
	checkSlopes(t, `
		multiply matrix:8:9 matrix:9:7
		crossprod matrix:9:8
		quad_form_sym cov_matrix:3:3 matrix:3:2
		quad_form_diag corr_matrix:3:3 vector+:3
		trace_gen_quad_form matrix:2:2 matrix:3:3 matrix:3:2`)
}

func TestSolvesAndDecompositions(t *testing.T) {
	checkExamples(t, `
		mdivide_left m[[0,1],[2,0]] v[3,4] = v[2,3]
		mdivide_right r[3,4] m[[0,1],[2,0]] = r[4,1.5]
		mdivide_left m[[1,2]] v[1] ! the divisor is 1 × 2, but must be square
		mdivide_left_tri_low m[[1,9],[2,4]] v[1,6] = v[1,1]
		mdivide_right_tri_low r[3,4] m[[1,9],[2,4]] = r[1,1]
		mdivide_left_spd m[[2,1],[1,2]] m[[3],[3]] = m[[1],[1]]
		mdivide_right_spd r[1,1] m[[1,2],[2,1]] ! the divisor is not positive definite
		inverse m[[0,0,2],[0,1,0],[4,0,0]] = m[[0,0,0.25],[0,1,0],[0.5,0,0]]
		inverse_spd m[[2,1],[1,1]] = m[[1,-1],[-1,2]]
		chol2inv m[[1,0],[1,1]] = m[[2,-1],[-1,1]]
		generalized_inverse m[[1,1],[1,1]] = m[[0.25,0.25],[0.25,0.25]]
		determinant m[[0,0,2],[0,1,0],[4,0,0]] = -8.0
		determinant m[[1,2,3],[2,4,6],[1,0,1]] = 0.0
		log_determinant m[[0,1e300],[1e300,0]] = 1381.55105580
		log_determinant_spd m[[2,1],[1,1]] = 0.0
		cholesky_decompose m[[4,2],[2,10]] = m[[2,0],[1,3]]
		cholesky_decompose m[["NaN"]] ! not positive definite
		matrix_exp m[[0,3],[0,0]] = m[[1,3],[0,1]]
		matrix_exp m[[-1000,1000],[1,-1]] = m[[0.000999000999,0.999000999],[0.000999000999,0.999000999]]
		matrix_exp_multiply m[[0,3],[0,0]] m[[1],[1]] = m[[4],[1]]
		scale_matrix_exp_multiply 2 m[[0,3],[0,0]] m[[1],[1]] = m[[7],[1]]
		matrix_power m[[1,1],[1,0]] 6 = m[[13,8],[8,5]]
		matrix_power m[[1]] -1 ! the power is -1
		eigenvalues_sym m[[2,1],[1,2]] = v[1,3]
		singular_values m[[0,3,0],[-4,0,0]] = v[4,3]
		qr_thin_Q m[[3],[4]] = m[[0.6],[0.8]]
		qr_thin_R m[[-3,1],[4,0]] = m[[5,-0.6],[0,0.8]]
		qr_R m[[3],[4]] = m[[5],[0]]
		qr_Q m[[3],[4]] = m[[0.6,-0.8],[0.8,0.6]]`)
	checkSlopes(t, `
		mdivide_right matrix:2:3 matrix:3:3
		mdivide_left_spd cov_matrix:5:5 vector:5
		inverse matrix:2:2
		log_determinant_spd cov_matrix:3:3
		eigenvalues_sym cov_matrix:3:3
		singular_values matrix:2:3
		qr_Q matrix:3:2
		scale_matrix_exp_multiply real: matrix:3:3 matrix:3:1`)
}

func TestSparseMatrices(t *testing.T) {
	checkExamples(t, `
		csr_extract_w m[[0,2],[0,0],[3,4]] = v[2,3,4]
		csr_extract_v m[[0,2],[0,0],[3,4]] = i[2,1,2]
		csr_extract_u m[[0,2],[0,0],[3,4]] = i[1,2,2,4]
		csr_to_dense_matrix 3 2 v[2,3,4] i[2,1,2] i[1,2,2,4] = m[[0,2],[0,0],[3,4]]
		csr_matrix_times_vector 3 2 v[2,3,4] i[2,1,2] i[1,2,2,4] v[1,10] = v[20,0,43]
		csr_to_dense_matrix 1 2 v[2] i[3] i[1,2] ! column index 1 is 3
		csr_to_dense_matrix 2 2 v[2] i[1] i[1,9,2] ! the starts must rise from 1 to 2`)
	checkSlopes(t, "csr_matrix_times_vector 3 2 vector:3 i[2,1,2] i[1,2,2,4] vector:2")
}

func TestCovarianceKernels(t *testing.T) {
	// The points lie 5 apart, the magnitude is 2, and the length scale 4.
	const r = 5.0 / 4
	for name, correlation := range map[string]float64{
		"gp_exp_quad_cov":    math.Exp(-r * r / 2),
		"gp_exponential_cov": math.Exp(-r),
		"gp_matern32_cov":    (1 + math.Sqrt(3)*r) * math.Exp(-math.Sqrt(3)*r),
		"gp_matern52_cov":    (1 + math.Sqrt(5)*r + 5*r*r/3) * math.Exp(-math.Sqrt(5)*r),
	} {
		for _, args := range []string{"a[1,6] 2 4", "v[[0,0],[3,4]] 2 4", "v[[0,0],[3,8]] 2 a[4,8]", "a[6,1] a[6] 2 4"} {
			_, values := constantCall(t, name+" "+args)
			if got := evaluate(t, name, values...); got[0] != 4 || math.Abs(got[1]-4*correlation) > 1e-14 {
				t.Errorf("%s %s: got %v, want %v off the diagonal", name, args, got, 4*correlation)
			}
		}
		checkSlopes(t, name+" real:3 real+: real+:\n"+name+" vector:3:2 v[[0,0],[1,1]] real+: real+:2\n"+name+" v[[0,1],[0,1],[2,1]] real+: real+:2")
	}
	checkExamples(t, `
		gp_periodic_cov a[0] a[1,4] 2 1 4 = m[[1.47151776469,4]]
		gp_dot_prod_cov v[[1,2],[3,4]] 2 = m[[9,15],[15,29]]
		cov_exp_quad r[[1,2]] 3 1 = m[[9]]
		gp_exp_quad_cov a[1] 1 0 ! the length scale is 0
		gp_exp_quad_cov v[[1,2]] 1 a[1] ! the number of length scales is 1, but the length of a point is 2`)
	checkSlopes(t, "gp_periodic_cov real:3 real+: real+: real+:")
}

func TestTransformFunctions(t *testing.T) {
	checkExamples(t, `
		lower_bound_constrain v[0,0] v[1,2] = v[2,3]
		upper_bound_unconstrain 1 2 = 0.0
		upper_bound_unconstrain a[1,3] 2 ! element [2] of the argument is 3, but must be at most 2
		lower_upper_bound_constrain 0 1 5 = 3.0
		offset_multiplier_unconstrain m[[7]] 1 2 = m[[3]]
		ordered_constrain v[[1,0],[2,0]] = v[[1,2],[2,3]]
		simplex_constrain v[0,0,0] = v[0.25,0.25,0.25,0.25]
		simplex_unconstrain v[0.5,0.5] = v[0]
		sum_to_zero_constrain m[[2]] = m[[1,-1],[-1,1]]
		unit_vector_constrain v[3,4] = v[0.6,0.8]
		stochastic_row_constrain m[[0],[0],[0]] = m[[0.5,0.5],[0.5,0.5],[0.5,0.5]]
		stochastic_column_unconstrain m[[0.5],[0.5]] = m[[0]]
		cov_matrix_constrain v[0,2,0] 2 = m[[1,2],[2,5]]
		cov_matrix_constrain v[0,2] 2 ! the number of unconstrained values is 2, but the number that the result needs is 3
		cholesky_factor_cov_constrain v[0,2] 2 1 = m[[1],[2]]
		corr_matrix_unconstrain m[[1,0],[0,1]] = v[0]`)
	checkSlopes(t, `
		lower_upper_bound_constrain vector:2 real: real++:
		lower_upper_bound_unconstrain 1.0 real: real++:
		simplex_unconstrain simplex:4
		corr_matrix_unconstrain corr_matrix:3:3
		cholesky_factor_corr_constrain vector:3 3`)

	args, added := []value.Value{vectorArg(1, 2, 4)}, ir.Zero
	f, result := Resolve("ordered_jacobian", typesOfArgs(args))
	f.Eval(&Call{Graph: ir.NewPlain(), Args: args, Result: result, AddJacobian: func(s ir.Scalar) { added = s }})
	if added != ir.Int(6) {
		t.Errorf("ordered_jacobian added %v, want 6", added.Float())
	}
}
