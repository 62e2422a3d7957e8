package types

import (
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/syntax"
)

// unsupported lists the functions of Stan that the library lacks, apart from those of the embedded Laplace approximation.
const unsupported = `
	arg conj get_imag get_real norm polar proj to_complex
	complex_schur_decompose complex_schur_decompose_t complex_schur_decompose_u eigendecompose eigenvalues eigenvectors
	fft fft2 inv_fft inv_fft2
	dae dae_tol ode_adjoint_tol_ctl generate_laplace_options
	lkj_cov_lpdf student_t_qf wiener_lcdf_unnorm wiener_lccdf_unnorm`

func isUnsupported(name string) bool {
	return slices.Contains(strings.Fields(unsupported), name) || strings.HasPrefix(name, "laplace_marginal") || strings.HasPrefix(name, "laplace_latent")
}

// refuseUnsupportedForm is for a call that fits no signature of the library, but may fit one of Stan.
func (c *checker) refuseUnsupportedForm(pos syntax.Pos, name string, args int) {
	if name == "wiener_lpdf" && args >= 7 && args <= 9 {
		c.fail(pos, "wiener with more than five parameters is not supported")
	}
}
