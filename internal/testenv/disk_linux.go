package testenv

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const ownMountsVariable = "SEARCHD_TEST_OWN_MOUNTS"

// Disk is a real file system of a few megabytes, which no other process of the machine sees.
type Disk struct {
	Path string
	t    *testing.T
}

// SmallDisk calls test with a Disk. For that it runs the calling test, which must be at the top level,
// again in a process that has mounts of its own. It skips where the system does not allow that.
func SmallDisk(t *testing.T, megabytes int, test func(Disk)) {
	if os.Getenv(ownMountsVariable) == "" {
		rerunWithOwnMounts(t)
		return
	}
	d := Disk{t.TempDir(), t}
	if err := syscall.Mount("tmpfs", d.Path, "tmpfs", 0, fmt.Sprintf("size=%dm", megabytes)); err != nil {
		t.Skipf("no file system can be mounted here: %v", err)
	}
	t.Cleanup(func() { d.check(syscall.Unmount(d.Path, syscall.MNT_DETACH)) })
	test(d)
}

func rerunWithOwnMounts(t *testing.T) {
	arguments := []string{"-test.run=^" + t.Name() + "$", "-test.v"}
	flag.Visit(func(f *flag.Flag) {
		if !strings.HasPrefix(f.Name, "test.") || f.Name == "test.short" || f.Name == "test.timeout" {
			arguments = append(arguments, "-"+f.Name+"="+f.Value.String())
		}
	})
	command := exec.CommandContext(t.Context(), os.Args[0], arguments...) //nolint:gosec // the test's own program
	command.Env = append(os.Environ(), ownMountsVariable+"=1")
	command.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	output, err := command.CombinedOutput()
	switch {
	case command.ProcessState == nil:
		t.Skipf("it needs a small file system, and a process cannot have mounts of its own here: %v", err)
	case err != nil:
		t.Fatalf("%v\n%s", err, output)
	case strings.Contains(string(output), "--- SKIP: "+t.Name()+" "):
		t.Skipf("%s", output)
	default:
		t.Logf("%s", output)
	}
}

func (d Disk) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Error(err)
	}
}

func (d Disk) filler() string { return filepath.Join(d.Path, "filler") }

// Fill takes all the room there is, but for some bytes.
func (d Disk) Fill(but int64) {
	file, err := os.OpenFile(d.filler(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	d.check(err)
	for block := make([]byte, 1<<20); err == nil; {
		_, err = file.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		d.check(err)
	}
	info, err := file.Stat()
	d.check(err)
	d.check(errors.Join(file.Truncate(max(0, info.Size()-but)), file.Close()))
}

// Free gives back what Fill took.
func (d Disk) Free() { d.check(os.Remove(d.filler())) }

// SetReadOnly mounts it again. It can become read-only only while no file is open for writing.
func (d Disk) SetReadOnly(readOnly bool) {
	flags := uintptr(syscall.MS_REMOUNT)
	if readOnly {
		flags |= syscall.MS_RDONLY
	}
	d.check(syscall.Mount("", d.Path, "", flags, ""))
}
