package ar1noise

import "math"

const dimensions = 3

// point is logit((1+beta)/2), log(omega2 + sigma2) and log(omega2 / sigma2).
type point [dimensions]float64

// plus returns p + size q.
func (p point) plus(size float64, q point) point {
	return point{p[0] + size*q[0], p[1] + size*q[1], p[2] + size*q[2]}
}

func (p point) dot(q point) float64 { return p[0]*q[0] + p[1]*q[1] + p[2]*q[2] }

// triangle is a lower-triangular or symmetric matrix, row by row.
type triangle [6]float64

func (l *triangle) times(p point) point {
	return point{l[0] * p[0], l[1]*p[0] + l[2]*p[1], l[3]*p[0] + l[4]*p[1] + l[5]*p[2]}
}

// addSquare adds weight p pᵀ.
func (l *triangle) addSquare(weight float64, p point) {
	for i, product := range (triangle{p[0] * p[0], p[1] * p[0], p[1] * p[1], p[2] * p[0], p[2] * p[1], p[2] * p[2]}) {
		l[i] += weight * product
	}
}

func (l *triangle) symmetricTimes(p point) point {
	return point{p.dot(point{l[0], l[1], l[3]}), p.dot(point{l[1], l[2], l[4]}), p.dot(point{l[3], l[4], l[5]})}
}

// inverse is that of a symmetric matrix, or NaN throughout unless it is positive definite.
func (l *triangle) inverse() triangle {
	cofactors := triangle{
		l[2]*l[5] - l[4]*l[4],
		l[3]*l[4] - l[1]*l[5], l[0]*l[5] - l[3]*l[3],
		l[1]*l[4] - l[2]*l[3], l[1]*l[3] - l[0]*l[4], l[0]*l[2] - l[1]*l[1],
	}
	determinant := l[0]*cofactors[0] + l[1]*cofactors[1] + l[3]*cofactors[3]
	if min(l[0], cofactors[5], determinant) <= 0 {
		determinant = math.NaN()
	}
	for i := range cofactors {
		cofactors[i] /= determinant
	}
	return cofactors
}
