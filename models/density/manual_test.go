package density_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualsFirstProgramRunsInItsOwnModule(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	_, program, _ := strings.Cut(read("docs/library.md"), "```go")
	program, _, _ = strings.Cut(program, "```")

	dir := t.TempDir()
	const module = "github.com/manychain/manychain"
	for name, text := range map[string]string{
		"main.go": program,
		"go.sum":  read("go.sum"),
		"go.mod":  fmt.Sprintf("module example\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), "go", "run", "-mod=mod", ".")
	command.Dir, command.Env = dir, append(os.Environ(), "GOWORK=off")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, want := range []string{`mu\W+(4\.9|5\.0)`, `sigma\W+0\.[78]`, `(?i)verdict: converged`} {
		if !regexp.MustCompile(want).Match(output) {
			t.Errorf("the output does not match %s:\n%s", want, output)
		}
	}
}
