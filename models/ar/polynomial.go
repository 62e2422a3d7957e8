package ar

import (
	"cmp"
	"errors"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// companionRoots returns the reciprocal roots of 1 − Σ phi[j] uʲ, in the order of sortRoots.
func companionRoots(phi []float64) ([]complex128, error) {
	companion := mat.NewDense(len(phi), len(phi), nil)
	companion.SetRow(0, phi)
	for i := 1; i < len(phi); i++ {
		companion.Set(i, i-1, 1)
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return nil, errors.New("the roots could not be found; lower the order")
	}
	return sortRoots(eigen.Values(nil)), nil
}

// sortRoots orders roots by falling modulus, each complex one with its conjugate just after it.
func sortRoots(roots []complex128) []complex128 {
	slices.SortFunc(roots, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(squaredAbs(b), squaredAbs(a)), cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
	})
	return roots
}

// rootsNear is companionRoots for coefficients whose roots are roughly known. The iteration of
// Aberth (1973) then takes time in the square of the order, where eigenvalues take the cube.
func rootsNear(phi []float64, guesses []complex128) ([]complex128, error) {
	const maxSweeps = 60
	z, found := make([]complex128, len(phi)), make([]bool, len(phi))
	for i, guess := range guesses {
		// Symmetric guesses would stay so, and real ones could never become a complex pair.
		z[i] = guess + cmplx.Rect(0.1/float64(len(phi)), float64(i+1))
	}
	for range maxSweeps {
		for i := range z {
			if !found[i] {
				z[i], found[i] = aberthStep(phi, z, i)
			}
		}
		if !slices.Contains(found, false) {
			if roots := pairUp(z); len(roots) == len(phi) {
				return sortRoots(roots), nil
			}
			break
		}
	}
	return companionRoots(phi)
}

// aberthStep moves z[i] by Newton's step, with the other roots repelling it.
func aberthStep(phi []float64, z []complex128, i int) (next complex128, found bool) {
	value, slope := evaluate(phi, z[i])
	var repulsion complex128
	for j, other := range z {
		if j != i {
			gap := z[i] - other
			inverse := 1 / squaredAbs(gap)
			repulsion += complex(real(gap)*inverse, -imag(gap)*inverse)
		}
	}
	step := value / (slope - value*repulsion)
	return z[i] - step, squaredAbs(step) <= 1e-22*squaredAbs(z[i])
}

// evaluate returns zᵖ − Σ phi[j] zᵖ⁻ʲ and its derivative. Outside the unit circle both are divided
// by zᵖ, which would overflow.
func evaluate(phi []float64, z complex128) (value, slope complex128) {
	if squaredAbs(z) <= 1 {
		value = 1
		for _, coefficient := range phi {
			value, slope = value*z-complex(coefficient, 0), slope*z+value
		}
		return value, slope
	}
	u := 1 / z
	for _, coefficient := range slices.Backward(phi) {
		value, slope = value*u-complex(coefficient, 0), slope*u+value
	}
	value, slope = value*u+1, slope*u+value
	return value, u * (complex(float64(len(phi)), 0)*value - u*slope)
}

// pairUp makes the roots that are nearly real exactly so, and the rest exact conjugates.
func pairUp(z []complex128) []complex128 {
	roots := make([]complex128, 0, len(z))
	for _, root := range z {
		switch {
		case math.Abs(imag(root)) <= 1e-9*math.Abs(real(root)):
			roots = append(roots, complex(real(root), 0))
		case imag(root) > 0:
			roots = append(roots, root, cmplx.Conj(root))
		}
	}
	return roots
}

func squaredAbs(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// expand returns the c[1], c[2] … of Π (1 − root·B) = 1 − Σ c[j] Bʲ, for roots that come in conjugate pairs.
func expand(roots []complex128) []float64 {
	// Neighbouring roots multiply out to huge coefficients, whose later cancelling would lose every
	// digit at a high order. So each partial product takes its roots from all round the circle.
	byAngle := slices.Clone(roots)
	slices.SortFunc(byAngle, func(a, b complex128) int { return cmp.Compare(pseudoAngle(a), pseudoAngle(b)) })
	product := append(make([]complex128, 0, len(roots)+1), 1)
	width := bits.Len(uint(len(roots)))
	for count := range uint(1) << width {
		if i := int(bits.Reverse(count) >> (bits.UintSize - width)); i < len(roots) {
			product = append(product, 0)
			for j := len(product) - 1; j > 0; j-- {
				product[j] -= byAngle[i] * product[j-1]
			}
		}
	}
	c := make([]float64, len(roots))
	for j := range c {
		c[j] = -real(product[j+1])
	}
	return c
}

// pseudoAngle rises with the argument of z, and is far cheaper.
func pseudoAngle(z complex128) float64 {
	return math.Copysign(1-real(z)/(math.Abs(real(z))+math.Abs(imag(z))), imag(z))
}
