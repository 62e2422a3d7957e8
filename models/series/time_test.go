package series

import (
	"encoding/json"
	"slices"
	"testing"
)

func TestTimeIsANumberInJSONWhereItIsOne(t *testing.T) {
	times := []Time{"1935", "1949.083", "-3", "1700000000123456789", "2024-01", "2024-01-31", "NaN", "007"}
	text, err := json.Marshal(times)
	if want := `[1935,1949.083,-3,1700000000123456789,"2024-01","2024-01-31","NaN",7]`; err != nil || string(text) != want {
		t.Fatalf("got %s, %v; want %s", text, err, want)
	}
	var back []Time
	if err := json.Unmarshal(text, &back); err != nil || !slices.Equal(back, append(times[:7:7], "7")) {
		t.Errorf("read back %q, %v", back, err)
	}
}
