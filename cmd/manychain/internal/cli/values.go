package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
)

// Choice is a flag that takes one of a few words.
type Choice struct {
	Value   string
	allowed []string
}

// AddChoiceFlag adds a flag that takes one of the allowed words.
func AddChoiceFlag(cmd *cobra.Command, name, fallback string, allowed []string, usage string) *Choice {
	c := &Choice{fallback, allowed}
	cmd.Flags().Var(c, name, usage+": "+strings.Join(allowed, ", "))
	return c
}

// String implements pflag.Value.
func (c *Choice) String() string { return c.Value }

// Type implements pflag.Value.
func (*Choice) Type() string { return "NAME" }

// Set implements pflag.Value.
func (c *Choice) Set(text string) error {
	if !slices.Contains(c.allowed, text) {
		return fmt.Errorf("choose one of %s", strings.Join(c.allowed, ", "))
	}
	c.Value = text
	return nil
}

// count is a flag that takes a whole number with a lower bound. It also reads 1e6 and 1_000_000.
type count struct {
	value *int
	least int
}

// AddCountFlag adds a flag that takes a whole number of at least least.
func AddCountFlag(cmd *cobra.Command, value *int, name string, fallback, least int, usage string) {
	*value = fallback
	cmd.Flags().Var(count{value, least}, name, usage)
}

func (c count) String() string { return strconv.Itoa(*c.value) }
func (count) Type() string     { return "N" }

func (c count) Set(text string) error {
	n, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || n != math.Trunc(n) || n < float64(c.least) {
		return fmt.Errorf("give a whole number of at least %d", c.least)
	}
	if n > min(1e15, math.MaxInt) {
		return errors.New("that number is too large")
	}
	*c.value = int(n)
	return nil
}

// Assignments is a repeatable flag of the form NAME=VALUE or NAME=VALUE,VALUE…
type Assignments map[string][]float64

// Type implements pflag.Value.
func (Assignments) Type() string { return "NAME=VALUE" }

// String implements pflag.Value.
func (a Assignments) String() string { return strings.Join(a.GetSlice(), " ") }

// Set implements pflag.Value.
func (a Assignments) Set(text string) error {
	name, list, found := strings.Cut(text, "=")
	name = strings.TrimSpace(name)
	if !found || name == "" {
		return errors.New("write it as NAME=VALUE")
	}
	var values []float64
	for field := range strings.SplitSeq(list, ",") {
		value, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return fmt.Errorf("the value %q of %s is not a number", field, name)
		}
		values = append(values, value)
	}
	a[name] = values
	return nil
}

// GetSlice returns each assignment as it would be typed.
func (a Assignments) GetSlice() []string {
	var texts []string
	for _, name := range slices.Sorted(maps.Keys(a)) {
		texts = append(texts, name+"="+strings.ReplaceAll(strings.Trim(fmt.Sprint(a[name]), "[]"), " ", ","))
	}
	return texts
}

// Folder is a flag that names where runs are stored. It refuses the empty text of an unset shell
// variable, which would quietly store nothing.
type Folder string

// String implements pflag.Value.
func (f Folder) String() string { return string(f) }

// Type implements pflag.Value.
func (Folder) Type() string { return "FOLDER" }

// Set implements pflag.Value.
func (f *Folder) Set(text string) error {
	if text == "" {
		return errors.New("give the name of a folder")
	}
	*f = Folder(text)
	return nil
}

// byteSize is a flag such as 512MB or 8GiB. Both spellings count in powers of 1024.
type byteSize int64

func (b byteSize) String() string { return strconv.FormatInt(int64(b), 10) }
func (byteSize) Type() string     { return "SIZE" }

func (b *byteSize) Set(text string) error {
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	unit := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text[len(number):]), "B"), "I")
	power := slices.Index([]string{"", "K", "M", "G", "T"}, unit)
	size, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	size = math.Ldexp(size, 10*power)
	if err != nil || power < 0 || !(size >= 1 && size <= 1<<62) {
		return errors.New("give a size such as 512MB or 8GB")
	}
	*b = byteSize(size)
	return nil
}

// TimeLimit is a flag such as 90s or 2h30m. A bare number counts seconds.
type TimeLimit time.Duration

// Type implements pflag.Value.
func (TimeLimit) Type() string { return "TIME" }

// String implements pflag.Value.
func (t TimeLimit) String() string {
	if t == 0 {
		return ""
	}
	return time.Duration(t).String()
}

// Set implements pflag.Value.
func (t *TimeLimit) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit <= 0 {
		return errors.New("give a time such as 90s, 10m or 2h30m")
	}
	*t = TimeLimit(limit)
	return nil
}

// Fraction is a flag such as 2/3: one of so many parts.
type Fraction struct{ Part, Parts int }

// Type implements pflag.Value.
func (Fraction) Type() string { return "I/N" }

// String implements pflag.Value.
func (f Fraction) String() string {
	if f.Parts == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", f.Part, f.Parts)
}

// Set implements pflag.Value.
func (f *Fraction) Set(text string) error {
	above, below, _ := strings.Cut(text, "/")
	part, errPart := strconv.Atoi(above)
	parts, errParts := strconv.Atoi(below)
	if errPart != nil || errParts != nil || part < 1 || part > parts {
		return errors.New("write it as I/N with I from 1 to N, such as 2/3")
	}
	*f = Fraction{part, parts}
	return nil
}

// Probability is a flag between 0 and 1, exclusive. It is 0 unless it was given.
type Probability float64

// Type implements pflag.Value.
func (Probability) Type() string { return "P" }

// String implements pflag.Value.
func (p Probability) String() string { return strconv.FormatFloat(float64(p), 'g', -1, 64) }

// Set implements pflag.Value.
func (p *Probability) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value > 0 && value < 1) {
		return errors.New("give a number between 0 and 1, such as 0.9")
	}
	*p = Probability(value)
	return nil
}
