package solver

// tableau is an explicit Runge–Kutta pair of orders 5 and 4, with six stages. A seventh, at the new point,
// is the next step's first.
type tableau struct {
	c [6]float64
	// Row i of a makes stage i+1 from those before it, and the last row makes the new state.
	a [6][6]float64
	// e weighs the stages into the error estimate.
	e [7]float64
}

// dormandPrince is from Dormand and Prince (1980).
var dormandPrince = tableau{
	c: [6]float64{1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1},
	a: [6][6]float64{
		{1.0 / 5},
		{3.0 / 40, 9.0 / 40},
		{44.0 / 45, -56.0 / 15, 32.0 / 9},
		{19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
		{9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
		{35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
	},
	e: [7]float64{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40},
}

// denseWeights give the quartic term of Dormand and Prince's interpolant (Hairer, Nørsett and Wanner 1993, section II.6).
var denseWeights = [7]float64{
	-12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072,
	701980252875.0 / 199316789632, -1453857185.0 / 822651844, 69997945.0 / 29380423,
}

// cashKarp is from Cash and Karp (1990).
var cashKarp = tableau{
	c: [6]float64{1.0 / 5, 3.0 / 10, 3.0 / 5, 1, 7.0 / 8, 1},
	a: [6][6]float64{
		{1.0 / 5},
		{3.0 / 40, 9.0 / 40},
		{3.0 / 10, -9.0 / 10, 6.0 / 5},
		{-11.0 / 54, 5.0 / 2, -70.0 / 27, 35.0 / 27},
		{1631.0 / 55296, 175.0 / 512, 575.0 / 13824, 44275.0 / 110592, 253.0 / 4096},
		{37.0 / 378, 0, 250.0 / 621, 125.0 / 594, 0, 512.0 / 1771},
	},
	e: [7]float64{
		37.0/378 - 2825.0/27648, 0, 250.0/621 - 18575.0/48384, 125.0/594 - 13525.0/55296, -277.0 / 14336, 512.0/1771 - 1.0/4, 0,
	},
}
