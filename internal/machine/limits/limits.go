// Package limits holds the sizes past which manychain refuses a job.
package limits

import "fmt"

// The documented limits.
const (
	Observations = 50_000_000
	Components   = 64
	Order        = 500
	Chains       = 65_536
	Variables    = 1_000_000
)

// Bytes spells a size for a message.
func Bytes(size float64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", size, units[0])
}
