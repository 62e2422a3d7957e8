package vec

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestSettingCapsTheLevel(t *testing.T) {
	for _, c := range []struct {
		best    level
		setting string
		want    level
	}{
		{avx512, "", avx512}, {avx512, "avx512", avx512}, {avx512, "AVX2", avx2}, {avx512, "off", portable},
		{avx2, "avx512", avx2}, {portable, "avx2", portable}, {neon, "avx2", neon}, {neon, "NEON", neon}, {neon, "off", portable},
		{avx512, "neon", portable},
	} {
		if got, err := capped(c.best, c.setting); got != c.want || err != nil {
			t.Errorf("%q on %v gives %v, %v", c.setting, c.best, got, err)
		}
	}
	if got, err := capped(avx512, "sse"); got != portable || err == nil {
		t.Errorf("an unknown setting gives %v, %v", got, err)
	}
}

// avo hands out AVX-512's extra registers when it runs short. Running the kernels on a processor
// that has them would not show it.
func TestAVX2KernelsUseNothingOfAVX512(t *testing.T) {
	source, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	kernels := regexp.MustCompile(`// func \w+AVX2\(.*\n// Requires: .*\n(?s:.*?)\n\tRET\n`).FindAllString(string(source), -1)
	if len(kernels) == 0 || 2*len(kernels) != strings.Count(string(source), "\nTEXT ") {
		t.Fatalf("found %d AVX2 kernels, which is not half of all", len(kernels))
	}
	wide := regexp.MustCompile(`AVX512|\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b`)
	for _, kernel := range kernels {
		if found := wide.FindString(kernel); found != "" {
			t.Errorf("%.30s uses %s", kernel, found)
		}
	}
}
