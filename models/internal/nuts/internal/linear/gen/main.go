// Command gen writes the assembly of package linear: run "go generate" there.
package main

import (
	"fmt"
	"log"
	"strings"

	"github.com/manychain/manychain/internal/numeric/emit"
)

// kernels lists each one's parameters, as package linear declares them. All take one word.
var kernels = []struct {
	name, parameters string
	describe         func(kernel)
}{
	{"addScaled", "dst a b n c", addScaled},
	{"addScaledNorm", "squared dst a b n c", addScaledNorm},
	{"addProduct", "dst a x y n c", addProduct},
	{"multiply", "dst a b n", multiply},
	{"rotate", "a b n cosine sine", rotate},
	{"dot", "product a b n", dot},
	{"dots", "dst matrix v n rows", dots},
	{"combine", "dst base matrix weights n rows c", combine},
	{"drift", "dst base matrix weights a b n rows c", drift},
	{"kick", "squared dst v matrix weights n rows c", kick},
}

func main() {
	var amd64, arm64 emit.File
	for _, k := range kernels {
		parameters := strings.Fields(k.parameters)
		frame := fmt.Sprintf("NOSPLIT, $0-%d", 8*len(parameters))
		describe := func(b *emit.Builder) {
			k.describe(kernel{b, parameters})
			b.Return()
		}
		arm64.Function(emit.NEON, "·"+k.name+"Native", frame, describe)
		narrow := amd64.Function(emit.AVX2, k.name+"AVX2<>", frame, describe)
		wide := amd64.Function(emit.AVX512, k.name+"AVX512<>", frame, describe)
		amd64.Printf("\nTEXT ·%sNative(SB), %s\n\tCMPQ ·width(SB), $%d\n\tJNE 2(PC)\n\tJMP %s(SB)\n\tJMP %s(SB)\n", k.name, frame, int(emit.AVX512), wide, narrow)
	}
	if err := amd64.Write("native_amd64.s"); err != nil {
		log.Fatal(err)
	}
	if err := arm64.Write("native_arm64.s"); err != nil {
		log.Fatal(err)
	}
}
