// Package models holds what the built-in models share. Each model is a package below it.
package models

// Prior replaces default priors by name, such as "sigma2.shape" or "coef.var". Each model's
// package lists its names. Most take one value; "coef.mean" and "coef.var" also take one for each
// coefficient.
type Prior map[string][]float64

// Parameters sets a model's parameters by family for a simulation, such as "phi": {0.5, 0.4}.
type Parameters map[string][]float64
