package demo

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
)

func TestAFileWithNoEdgesIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "empty.txt")
	if err := os.WriteFile(path, []byte("# nothing yet\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := openReplay(t.Context(), *config.Default(), []string{path}, io.Discard); err == nil || !strings.Contains(err.Error(), "no edges") {
		t.Errorf("got %v", err)
	}
}
