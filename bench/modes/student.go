package main

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/manychain/manychain/engine/random"
)

const freedom = 5

// student is a multivariate t distribution. gonum's allocates for every density, which would triple the time.
type student struct {
	centre          []float64
	scale           *mat.SymDense
	factor, inverse []float64 // lower triangles, by rows
	height          float64
}

// newStudent returns nil unless the scale is positive definite.
func newStudent(centre []float64, scale *mat.SymDense) *student {
	var cholesky mat.Cholesky
	var factor, inverse mat.TriDense
	if !cholesky.Factorize(scale) {
		return nil
	}
	cholesky.LTo(&factor)
	if inverse.InverseTri(&factor) != nil {
		return nil
	}
	return &student{centre, scale, factor.RawTriangular().Data, inverse.RawTriangular().Data, math.Exp(-cholesky.LogDet() / 2)}
}

func (t *student) draw(s *random.Stream) []float64 {
	d := len(t.centre)
	z, x := make([]float64, d), make([]float64, d)
	s.Normals(z)
	stretch := math.Sqrt(freedom / 2.0 / s.Gamma(freedom/2.0))
	for i := range x {
		x[i] = t.centre[i]
		for j, entry := range t.factor[i*d:][:i+1] {
			x[i] += stretch * entry * z[j]
		}
	}
	return x
}

// at returns the density up to a constant, and the squared distance. Beyond a distance that a draw
// reaches once in a hundred thousand, the density is taken as 0.
func (t *student) at(x []float64) (_, distance float64) {
	d := len(x)
	for i := range x {
		z := 0.0
		for j, entry := range t.inverse[i*d:][:i+1] {
			z += entry * (x[j] - t.centre[j])
		}
		distance += z * z
		if distance > float64(200*d) {
			return 0, distance
		}
	}
	density, nearness := t.height, math.Sqrt(freedom/(freedom+distance))
	for range freedom + d {
		density *= nearness
	}
	return density, distance
}
