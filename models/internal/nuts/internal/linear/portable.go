package linear

// These define the kernels. A product is converted before it is added, since the compiler would
// otherwise fuse the two on some processors.

type lanes = [Lanes]float64

// total adds up the partial sums of a dot product.
func total(s0, s1, s2, s3, s4, s5, s6, s7 float64) float64 {
	return ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7))
}

func addScaledGo(dst, a []float64, c float64, b []float64) {
	for i := 0; i < len(dst); i += Lanes {
		z, x, y := (*lanes)(dst[i:]), (*lanes)(a[i:]), (*lanes)(b[i:])
		z[0], z[1], z[2], z[3] = x[0]+float64(c*y[0]), x[1]+float64(c*y[1]), x[2]+float64(c*y[2]), x[3]+float64(c*y[3])
		z[4], z[5], z[6], z[7] = x[4]+float64(c*y[4]), x[5]+float64(c*y[5]), x[6]+float64(c*y[6]), x[7]+float64(c*y[7])
	}
}

func addProductGo(dst, a []float64, c float64, x, y []float64) {
	a, x, y = a[:len(dst)], x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a[i] + float64(c*x[i]*y[i])
	}
}

func multiplyGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func rotateGo(a, b []float64, cosine, sine float64) {
	b = b[:len(a)]
	for i, x := range a {
		a[i], b[i] = float64(cosine*x)-float64(sine*b[i]), float64(sine*x)+float64(cosine*b[i])
	}
}

func dotGo(a, b []float64) float64 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	for i := 0; i < len(a); i += Lanes {
		x, y := (*lanes)(a[i:]), (*lanes)(b[i:])
		s0, s1, s2, s3 = s0+float64(x[0]*y[0]), s1+float64(x[1]*y[1]), s2+float64(x[2]*y[2]), s3+float64(x[3]*y[3])
		s4, s5, s6, s7 = s4+float64(x[4]*y[4]), s5+float64(x[5]*y[5]), s6+float64(x[6]*y[6]), s7+float64(x[7]*y[7])
	}
	return total(s0, s1, s2, s3, s4, s5, s6, s7)
}

func dotsGo(dst, matrix, v []float64) {
	for j := range dst {
		dst[j] = dotGo(v, matrix[j*len(v):])
	}
}

func combineGo(dst, base, matrix, weights []float64, c float64) {
	for i := 0; i < len(dst); i += Lanes {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for j, w := range weights {
			x := (*lanes)(matrix[j*len(dst)+i:])
			s0, s1, s2, s3 = s0+float64(w*x[0]), s1+float64(w*x[1]), s2+float64(w*x[2]), s3+float64(w*x[3])
			s4, s5, s6, s7 = s4+float64(w*x[4]), s5+float64(w*x[5]), s6+float64(w*x[6]), s7+float64(w*x[7])
		}
		z, x := (*lanes)(dst[i:]), (*lanes)(base[i:])
		z[0], z[1], z[2], z[3] = x[0]+float64(c*s0), x[1]+float64(c*s1), x[2]+float64(c*s2), x[3]+float64(c*s3)
		z[4], z[5], z[6], z[7] = x[4]+float64(c*s4), x[5]+float64(c*s5), x[6]+float64(c*s6), x[7]+float64(c*s7)
	}
}
