//go:build !(amd64 || arm64) || noasm

package linear

// These are never called, since the width is 1.

func addScaledNative(_, _, _ *float64, _ int, _ float64)         {}
func addScaledNormNative(_, _, _, _ *float64, _ int, _ float64)  {}
func addProductNative(_, _, _, _ *float64, _ int, _ float64)     {}
func multiplyNative(_, _, _ *float64, _ int)                     {}
func rotateNative(_, _ *float64, _ int, _, _ float64)            {}
func dotNative(_, _, _ *float64, _ int)                          {}
func dotsNative(_, _, _ *float64, _, _ int)                      {}
func combineNative(_, _, _, _ *float64, _, _ int, _ float64)     {}
func driftNative(_, _, _, _, _, _ *float64, _, _ int, _ float64) {}
func kickNative(_, _, _, _, _ *float64, _, _ int, _ float64)     {}
