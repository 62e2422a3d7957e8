package vec

import (
	"fmt"
	"os"
	"strings"
)

// level is a version of the kernels. A processor that runs one level runs those below it.
type level int

const (
	portable level = iota
	avx2
	avx512
)

func (l level) String() string { return [...]string{"portable", "AVX2", "AVX-512"}[l] }

var active, settingErr = capped(supported(), os.Getenv("MANYCHAIN_SIMD"))

// capped lowers the best level to what the setting allows. A setting that it does not know was
// meant as some cap, so it gives the lowest.
func capped(best level, setting string) (level, error) {
	switch strings.ToLower(strings.TrimSpace(setting)) {
	case "", "avx512":
		return best, nil
	case "avx2":
		return min(best, avx2), nil
	case "off":
		return portable, nil
	}
	return portable, fmt.Errorf("MANYCHAIN_SIMD is %q; set it to off, avx2 or avx512", setting)
}

// InstructionSet names the kernels in use: "AVX-512", "AVX2" or "portable".
func InstructionSet() string { return active.String() }

// Width returns the number of float64s in the registers in use: 8, 4, or 1 for the portable kernels.
func Width() int { return [...]int{1, 4, 8}[active] }

// CheckSetting returns an error if MANYCHAIN_SIMD is set to something unknown.
func CheckSetting() error { return settingErr }
