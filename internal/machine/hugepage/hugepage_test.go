package hugepage

import (
	"runtime"
	"testing"
)

func TestReusedMemoryIsZero(t *testing.T) {
	for _, n := range []int{3 * worthAsking, 2*worthAsking + 77, worthAsking + 1, worthAsking, 5} {
		block := Floats(n)
		if len(block) != n {
			t.Fatalf("asked for %d values, got %d", n, len(block))
		}
		for i, value := range block {
			if value != 0 {
				t.Fatalf("value %d of %d is %g", i, n, value)
			}
			block[i] = 1
		}
		runtime.GC()
	}
}
