package vec

import (
	"fmt"
	"os"
	"strings"
)

// level is a version of the kernels. A processor that runs avx512 runs avx2 too.
type level int

const (
	portable level = iota
	neon
	avx2
	avx512
)

func (l level) String() string { return [...]string{"portable", "NEON", "AVX2", "AVX-512"}[l] }

var active, settingErr = capped(supported(), os.Getenv("MANYCHAIN_SIMD"))

// capped lowers the best level to what the setting allows. An unknown setting was surely meant to limit the
// level, so it gives the lowest.
func capped(best level, setting string) (level, error) {
	switch strings.ToLower(strings.TrimSpace(setting)) {
	case "", "avx512":
		return best, nil
	case "avx2":
		return min(best, avx2), nil
	case "neon":
		if best != neon {
			return portable, nil
		}
		return neon, nil
	case "off":
		return portable, nil
	}
	return portable, fmt.Errorf("MANYCHAIN_SIMD is %q; set it to off, neon, avx2 or avx512", setting)
}

// InstructionSet names the kernels in use: "AVX-512", "AVX2", "NEON" or "portable".
func InstructionSet() string { return active.String() }

// Width returns the number of float64s in the registers in use: 8, 4, 2, or 1 for the portable kernels.
func Width() int { return [...]int{1, 2, 4, 8}[active] }

// CheckSetting returns an error if MANYCHAIN_SIMD is set to something unknown.
func CheckSetting() error { return settingErr }
