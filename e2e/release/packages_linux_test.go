package release

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/rig"
)

func linuxPackage(t *testing.T, arch, extension string) string {
	t.Helper()
	return released(t, "sidecar-"+version+".linux-"+arch+extension)
}

// dpkg works on a system of its own under root. The package's scripts follow it there.
func dpkg(t *testing.T, root string, args ...string) {
	t.Helper()
	own := []string{"--root=" + root, "--log=" + filepath.Join(root, "dpkg.log"), "--force-script-chrootless", "--force-not-root", "--force-bad-path"}
	cmd := exec.Command(rig.Tool(t, "dpkg"), append(own, args...)...)
	cmd.Env = append(os.Environ(), "PATH="+root+"/stand-ins:"+os.Getenv("PATH"))
	rig.Run(t, cmd)
}

func unpackDeb(t *testing.T, arch string) string {
	t.Helper()
	root := t.TempDir()
	rig.Run(t, exec.Command(rig.Tool(t, "dpkg-deb"), "--raw-extract", linuxPackage(t, arch, ".deb"), root))
	return root
}

func TestDebKeepsConfigurationAndStateUntilPurged(t *testing.T) {
	t.Parallel()
	root := t.TempDir()
	write(t, root+"/var/lib/dpkg/status", "")
	dpkg(t, root, "--install", linuxPackage(t, runtime.GOARCH, ".deb"))
	if users := string(read(t, root, "etc/passwd")); !strings.HasPrefix(users, "sidecar:") {
		t.Errorf("the unit's user was not made: %q", users)
	}
	if info, err := os.Stat(root + "/etc/default/sidecar"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file for passwords is %v (error: %v)", info, err)
	}
	own := []string{"/etc/sidecar/sidecar.yml", "/etc/default/sidecar", "/var/lib/sidecar/state.json"}
	for _, name := range own {
		write(t, root+name, "mine")
	}

	next, upgrade := unpackDeb(t, runtime.GOARCH), filepath.Join(t.TempDir(), "next.deb")
	write(t, next+"/DEBIAN/control", rig.Replace(t, string(read(t, next, "DEBIAN/control")), "Version: "+version+"-1", "Version: 9.0.0-1"))
	rig.Run(t, exec.Command("dpkg-deb", "-Znone", "--root-owner-group", "--build", next, upgrade))
	for _, step := range [][]string{{"--install", upgrade}, {"--remove", "sidecar"}} {
		dpkg(t, root, step...)
		for _, name := range own {
			if string(read(t, root, name)) != "mine" {
				t.Errorf("dpkg %s replaced %s", step[0], name)
			}
		}
	}
	dpkg(t, root, "--purge", "sidecar")
	for _, name := range append(own, "/usr/bin/sidecar") {
		if _, err := os.Stat(root + name); err == nil {
			t.Errorf("a purge left %s", name)
		}
	}
}

// The real systemctl keeps the links under root, and a file says whether the service runs.
const systemctlStandIn = `#!/bin/sh
running=$DPKG_ROOT/running
case " $* " in
*" is-enabled "*) exec SYSTEMCTL --root="$DPKG_ROOT" is-enabled sidecar.service ;;
*" disable "*) SYSTEMCTL --root="$DPKG_ROOT" disable sidecar.service; rm -f "$running" ;;
*" is-active "*) test -e "$running" ;;
*" try-restart "*) test ! -e "$running" || printf + >>"$running" ;;
*" restart "* | *" start "*) printf + >>"$running" ;;
*" stop "*) rm -f "$running" ;;
esac`

func TestDebObeysPolicyAndStaysEnabled(t *testing.T) {
	t.Parallel()
	root, systemctl, deb := t.TempDir(), rig.Tool(t, "systemctl"), linuxPackage(t, runtime.GOARCH, ".deb")
	script := func(name, text string) {
		write(t, root+name, text)
		rig.Run(t, exec.Command("chmod", "+x", root+name))
	}
	write(t, root+"/var/lib/dpkg/status", "")
	write(t, root+"/run/systemd/system/booted", "")
	script("/stand-ins/systemctl", rig.Replace(t, systemctlStandIn, "SYSTEMCTL", systemctl))
	const allow, forbid = 0, 101
	step := func(policy int, action, target, want string) {
		t.Helper()
		script("/usr/sbin/policy-rc.d", fmt.Sprint("#!/bin/sh\nexit ", policy))
		dpkg(t, root, action, target)
		starts, _ := os.ReadFile(root + "/running") // none if it is stopped
		_, err := os.Lstat(root + "/etc/systemd/system/multi-user.target.wants/sidecar.service")
		if got := fmt.Sprint("starts=", len(starts), " enabled=", err == nil); got != want {
			t.Fatalf("after %s with policy %d: %s, want %s", action, policy, got, want)
		}
	}
	step(allow, "--install", deb, "starts=0 enabled=false")
	rig.Run(t, exec.Command(systemctl, "--root="+root, "enable", "sidecar.service"))
	write(t, root+"/running", "+")
	step(forbid, "--install", deb, "starts=1 enabled=true")
	step(allow, "--install", deb, "starts=2 enabled=true")
	step(allow, "--remove", "sidecar", "starts=0 enabled=true")
	step(allow, "--install", deb, "starts=1 enabled=true")
	step(forbid, "--remove", "sidecar", "starts=1 enabled=true")
	step(allow, "--purge", "sidecar", "starts=1 enabled=false")
}

func TestArgsKeepTheirBackslashes(t *testing.T) {
	t.Parallel()
	root := unpackDeb(t, runtime.GOARCH)
	start := settings(unitAt(t, root), "ExecStart")[0]
	if strings.ContainsAny(start, `$\`) {
		t.Errorf("systemd would unescape or expand a part of %s", start)
	}
	for args, want := range map[string]string{
		``:                                 ``,
		" a \t\nb  ":                       `<a><b>`,
		`--probe.allow=http://a\.b/\d+`:    `<--probe.allow=http://a\.b/\d+>`,
		`--probe.allow='(a|b)\.c d' "e'f"`: `<--probe.allow=(a|b)\.c d><e'f>`,
		`a\\.b c\ d \'e "" f\`:             `<a\.b><c d><'e><><f\>`, // as written for systemd's own splitting
		"* $HOME $(id) `id` ; é":           "<*><$HOME><$(id)><`id`><;><é>",
	} {
		cmd := exec.Command(strings.Fields(start)[0], "printf", "<%s>", "first")
		cmd.Env = append(os.Environ(), "ARGS="+args)
		if got := rig.Run(t, cmd); got != "<first>"+want {
			t.Errorf("ARGS=%s gives %s, want <first>%s", args, got, want)
		}
	}
}

var installedPath = regexp.MustCompile(`(/usr/bin|/usr/libexec|/etc|/etc/default|/var/lib)/sidecar\b`)

// unitAt returns the unit as it would read if root were /.
func unitAt(t *testing.T, root string) string {
	t.Helper()
	return installedPath.ReplaceAllString(string(read(t, root, "lib/systemd/system/sidecar.service")), root+"$0")
}

func settings(unit, key string) []string {
	var values []string
	for line := range strings.Lines(unit) {
		if value, found := strings.CutPrefix(strings.TrimSpace(line), key+"="); found {
			values = append(values, value)
		}
	}
	return values
}

func TestUnitPassesSystemdAnalyze(t *testing.T) {
	t.Parallel()
	root := unpackDeb(t, runtime.GOARCH)
	unit := rig.Write(t, "sidecar.service", unitAt(t, root))
	verify := exec.Command(rig.Tool(t, "systemd-analyze"), "verify", unit)
	verify.Env = append(os.Environ(), "MANPATH="+root+"/usr/share/man")
	// A key that it does not know is only a remark.
	if remarks := rig.Run(t, verify); strings.Contains(remarks, "sidecar") {
		t.Error(remarks)
	}
	// Of 100. A unit with no hardening is over 90.
	rig.Run(t, exec.Command("systemd-analyze", "security", "--offline=true", "--threshold=15", unit))
}

func TestUnitStartsReloadsAndKeepsState(t *testing.T) {
	t.Parallel()
	root, addr := unpackDeb(t, runtime.GOARCH), rig.FreeAddr(t)
	unit := unitAt(t, root)
	state := filepath.Join(root, "var/lib", settings(unit, "StateDirectory")[0])
	if err := os.MkdirAll(state, 0o700); err != nil {
		t.Fatal(err)
	}
	environment := strings.TrimPrefix(settings(unit, "EnvironmentFile")[0], "-")
	write(t, environment, rig.Replace(t, string(read(t, environment)), `ARGS=""`, `ARGS="--web.listen-address=`+addr+`"`))
	// A shell reads these lines as systemd does.
	command := func(line string) *exec.Cmd { return exec.Command("sh", "-c", "set -a; . "+environment+"; exec "+line) }

	server := rig.Serve(t, command(settings(unit, "ExecStart")[0]), addr, "/-/ready")
	reload := func(config string) error {
		write(t, root+"/etc/sidecar/sidecar.yml", config)
		for _, line := range settings(unit, "ExecReload") {
			cmd := command(line)
			cmd.Env = append(os.Environ(), fmt.Sprint("MAINPID=", server.Pid()))
			if out, err := cmd.CombinedOutput(); err != nil {
				return fmt.Errorf("%w: %s", err, out)
			}
		}
		return nil
	}
	if err := reload(startService(t)); err != nil {
		t.Fatal(err)
	}
	server.AwaitMetric(t, firing)
	if err := reload("targets: [{nme: shop}]"); err == nil || !strings.Contains(err.Error(), "nme") {
		t.Errorf("a reload of a bad file must fail and say why; got %v", err)
	}
	if code := server.Stop(); code != 0 {
		t.Errorf("exit code %d, which systemd counts as a failure", code)
	}
	if saved := string(read(t, state, "state.json")); !strings.Contains(saved, "load") {
		t.Errorf("the state lacks the monitor: %s", saved)
	}
}

func TestPackagesAgree(t *testing.T) {
	t.Parallel()
	for arch, rpmArch := range map[string]string{"amd64": "x86_64", "arm64": "aarch64"} {
		deb := unpackDeb(t, arch)
		checkBinary(t, deb+"/usr/bin/sidecar", arch)
		if control := string(read(t, deb, "DEBIAN/control")); !strings.Contains(control, "Architecture: "+arch+"\n") {
			t.Errorf("the .deb for %s says:\n%s", arch, control)
		}

		file, database := linuxPackage(t, arch, ".rpm"), "--dbpath="+t.TempDir()
		rig.Run(t, exec.Command(rig.Tool(t, "rpm"), database, "--checksig", file))
		listing := rig.Run(t, exec.Command("rpm", database, "--query", "--package", file, "--queryformat",
			`%{NAME} %{VERSION} %{ARCH}\n[%{FILENAMES} %{FILEMODES:perms} %{FILEFLAGS:fflags}\n]%{POSTIN}`))
		for _, want := range []string{
			"sidecar " + version + " " + rpmArch + "\n",
			"/etc/sidecar/sidecar.yml -rw-r--r-- cn\n", // configuration, not replaced
			"/etc/default/sidecar -rw------- cn\n",
			"/usr/bin/sidecar -rwxr-xr-x",
			"systemd-sysusers",
		} {
			if !strings.Contains(listing, want) {
				t.Errorf("the .rpm lacks %q:\n%s", want, listing)
			}
		}
		rpm := t.TempDir()
		rig.Run(t, exec.Command("sh", "-c", `rpm2archive - <"$1" | tar -xzC "$2"`, "sh", file, rpm))
		for inDeb, inRPM := range map[string]string{
			"usr/bin/sidecar":                    "usr/bin/sidecar",
			"usr/share/man/man1/sidecar.1.gz":    "usr/share/man/man1/sidecar.1.gz",
			"lib/systemd/system/sidecar.service": "usr/lib/systemd/system/sidecar.service",
		} {
			if string(read(t, deb, inDeb)) != string(read(t, rpm, inRPM)) {
				t.Errorf("%s: the packages differ in %s", arch, inDeb)
			}
		}
	}
}
