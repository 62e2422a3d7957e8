// Package limits holds the sizes past which manychain refuses a job.
package limits

import (
	"fmt"

	"github.com/pbnjay/memory"
)

// The documented limits.
const (
	Observations = 50_000_000
	Components   = 64
	Order        = 500
	Chains       = 65_536
	Variables    = 1_000_000
)

// Memory returns the bytes that draws may fill: requested if positive, else half the machine's.
func Memory(requested int64) int64 {
	if requested > 0 {
		return requested
	}
	if total := memory.TotalMemory(); total > 0 {
		return int64(total / 2)
	}
	return 4 << 30
}

// Bytes spells a size for a message.
func Bytes(size float64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", size, units[0])
}

// CheckDraws refuses draws that would not fit in Memory(requested).
func CheckDraws(columns, chains, length int, requested int64) error {
	need, allowed := 8*float64(columns)*float64(chains)*float64(length), float64(Memory(requested))
	if need > allowed {
		return fmt.Errorf("%d chains of %d draws of %d variables need %s of memory, over the limit of %s; keep fewer draws, or raise --max-memory",
			chains, length, columns, Bytes(need), Bytes(allowed))
	}
	return nil
}
