#!/bin/bash
# Installs, upgrades and removes Swaycast on 64-bit Raspberry Pi OS or Debian.
set -euo pipefail
umask 022

usage() {
    cat <<'END'
Usage: install.sh install [--broker] [--root DIR]
       install.sh upgrade [--broker] [--root DIR]
       install.sh remove  [--purge]  [--root DIR]

  install     Install this checkout. Safe to repeat.
  upgrade     The same, but only over an earlier installation.
  remove      Remove the program. Settings and saved earthquakes stay.
  --broker    Also install Mosquitto, listening on this device only.
  --purge     Also delete the settings, the saved earthquakes and the user.
  --root DIR  Try it out under DIR, leaving packages and services alone.
END
}

DEPLOY=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
CHECKOUT=$(dirname "$DEPLOY")
PYTHON=${PYTHON:-python3}
action="" root="" broker=false purge=false unfinished=""

refuse() {
    echo "install.sh: $*" >&2
    exit 2
}

parse_arguments() {
    while (($#)); do
        case $1 in
        install | upgrade | remove)
            [[ -z $action ]] || refuse "both $action and $1 were given. Keep one."
            action=$1
            ;;
        --broker) broker=true ;;
        --purge) purge=true ;;
        --root)
            [[ -d ${2-} ]] || refuse "--root needs a folder that exists."
            root=$(realpath "$2")
            root=${root%/}
            shift
            ;;
        -h | --help) usage && exit ;;
        *) refuse "unknown argument $1. See --help." ;;
        esac
        shift
    done
    [[ -n $action ]] || refuse "say install, upgrade or remove. See --help."
    [[ $action == remove || $purge == false ]] || refuse "--purge goes with remove."
    [[ -n $root || $EUID == 0 ]] || refuse "this needs root. Run it with sudo."

    home=$root/opt/swaycast
    settings=$root/etc/swaycast
    state=$root/var/lib/swaycast
    cache=$root/var/cache/swaycast
    link=$root/usr/local/bin/swaycast
    unit=$root/etc/systemd/system/swaycast.service
    users=$root/etc/sysusers.d/swaycast.conf
    rules=$root/etc/udev/rules.d/70-swaycast.rules
    broker_settings=$root/etc/mosquitto/conf.d/00-swaycast.conf
}

has_systemd() {
    [[ -z $root && -d /run/systemd/system ]]
}

is_running() {
    has_systemd && [[ $(systemctl is-active swaycast) == activ@(e|ating) ]]
}

install_packages() {
    local wanted=(python3-venv) missing=() package
    if $broker; then wanted+=(mosquitto); fi
    # gpiozero's driver for every model of Pi. Only Raspberry Pi OS carries it.
    if [[ -e /etc/rpi-issue ]]; then wanted+=(python3-lgpio); fi
    for package in "${wanted[@]}"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]})); then
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
    fi
}

check_platform() {
    # A Pi may run a 64-bit kernel under a 32-bit system, so uname would mislead.
    [[ $(getconf LONG_BIT) == 64 ]] ||
        refuse "this system is 32-bit, which numba does not support. Use 64-bit Raspberry Pi OS."
    "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        refuse "Python 3.11 or later is needed. Use Raspberry Pi OS Bookworm or later."
}

# Each release is a virtual environment of its own, so the running one is never touched.
build_release() {
    local release=$1
    "$PYTHON" -m venv "$release"
    # Built from a copy, so that root leaves no files in the checkout.
    mkdir "$release/source"
    tar -C "$CHECKOUT" --exclude __pycache__ -c pyproject.toml README.md kernels models agent hil |
        tar -C "$release/source" -x
    "$release/bin/python" -m pip install --quiet --no-cache-dir --prefer-binary \
        --constraint "$CHECKOUT/constraints.txt" "$release/source[relays]"
    rm -r "$release/source"
    local driver
    for driver in /usr/lib/python3/dist-packages/{lgpio.py,_lgpio*.so}; do
        if [[ -e $driver ]]; then ln -s "$driver" "$release"/lib/python3*/site-packages/; fi
    done
}

create_user_and_folders() {
    install -D -m 644 "$DEPLOY/swaycast.sysusers" "$users"
    mkdir -p "$settings" "$state" "$cache"
    # Files made in here take the folder's group, so the agent reads them and others cannot.
    chmod 2750 "$settings"
    chmod 750 "$state"
    if [[ -z $root ]]; then
        systemd-sysusers "$users"
        chgrp -R swaycast "$settings"
        chown swaycast: "$state" "$cache"
    fi
}

# Done as the service's user while the old release still runs, so that the restart is short.
rehearse_release() {
    local as_service=()
    if [[ ! -e $settings/site.toml ]]; then return; fi
    if [[ -z $root ]]; then as_service=(runuser -u swaycast --); fi
    echo "Checking the site file and compiling the kernels"
    NUMBA_CACHE_DIR=$cache/numba "${as_service[@]}" nice "$1/bin/python" -I - "$settings/site.toml" \
        <"$DEPLOY/rehearse.py" || refuse "the new release was not put in use."
}

install_system_files() {
    install -D -m 644 "$DEPLOY/swaycast.service" "$unit"
    install -D -m 644 "$DEPLOY/70-swaycast.rules" "$rules"
    mkdir -p "$(dirname "$link")"
    ln -sfn "$home/current/bin/swaycast" "$link"
    if has_systemd; then
        systemctl daemon-reload
        reload_udev
    fi
}

reload_udev() {
    { udevadm control --reload && udevadm trigger -s tty -s usb-serial -s gpio; } ||
        echo "udev did not reload; its rules will apply after a reboot." >&2
}

install_broker_settings() {
    if [[ -e $broker_settings ]]; then return; fi
    if grep -qsE '^\s*(listener|port|allow_anonymous|password_file|per_listener_settings)\b' \
        "$root"/etc/mosquitto/{mosquitto.conf,conf.d/*.conf}; then
        echo "Mosquitto has settings of its own, which were left as they are."
        return
    fi
    install -D -m 644 "$DEPLOY/mosquitto/site.conf" "$broker_settings"
    if has_systemd; then
        systemctl enable mosquitto
        systemctl restart mosquitto
    fi
}

switch_to() {
    ln -sfn "$1" "$home/next"
    mv -T "$home/next" "$home/current"
}

# The unit is of type notify, so a restart succeeds only once the agent says that it is ready.
restart_or_go_back() {
    local previous=$1 release=$2
    echo "Restarting the agent"
    if systemctl restart swaycast; then return; fi
    switch_to "$previous"
    install -m 644 "$previous/swaycast.service" "$unit"
    systemctl daemon-reload
    unfinished=$release
    systemctl restart swaycast || true
    echo "The new release did not start, so the old one is back. See journalctl -u swaycast." >&2
    exit 1
}

install_swaycast() {
    local previous release
    previous=$(readlink "$home/current" || true)
    [[ $action == install || -n $previous ]] || refuse "nothing is installed. Say install."
    check_platform
    if [[ -z $root ]]; then install_packages; fi

    mkdir -p "$home/releases"
    exec 9>"$home/lock"
    flock -n 9 || refuse "another installation is running. Wait for it to end."
    release=$(mktemp -d "$home/releases/$(date -u +%Y%m%d)-XXXX")
    chmod 755 "$release"
    unfinished=$release
    trap '[[ -z $unfinished ]] || rm -rf "$unfinished"' EXIT
    echo "Building $release"
    build_release "$release"
    create_user_and_folders
    rehearse_release "$release"
    cp "$DEPLOY/swaycast.service" "$release/"

    install_system_files
    if $broker; then install_broker_settings; fi
    # The SD card must hold the release before anything points to it.
    sync -f "$release"
    switch_to "$release"
    unfinished=""
    if [[ -n $previous ]] && is_running; then
        restart_or_go_back "$previous" "$release"
    fi
    find "$home/releases" -mindepth 1 -maxdepth 1 ! -samefile "$release" -exec rm -rf {} +
    find "$cache" -type f ! -newer "$release/pyvenv.cfg" -delete
    say_what_is_next
}

say_what_is_next() {
    echo "Swaycast is installed."
    if [[ ! -e $settings/site.toml ]]; then
        echo "Next: sudo swaycast init $settings/site.toml, and edit that file. Then:"
    elif is_running; then
        return
    fi
    echo "  sudo -u swaycast swaycast check $settings/site.toml"
    echo "  sudo systemctl enable --now swaycast"
}

remove_swaycast() {
    if has_systemd && [[ -e $unit ]]; then systemctl disable --now swaycast; fi
    rm -f "$unit" "$rules" "$users" "$link"
    rm -rf "$home" "$cache"
    if has_systemd; then
        systemctl daemon-reload
        reload_udev
    fi
    if $purge; then
        rm -rf "$settings" "$state"
        if [[ -z $root ]] && getent passwd swaycast >/dev/null; then userdel swaycast; fi
        echo "Swaycast is removed, with its settings and saved earthquakes."
    else
        echo "Swaycast is removed. $settings and $state were kept; --purge deletes them."
    fi
    if [[ -e $broker_settings ]]; then
        echo "Mosquitto and $broker_settings were kept, since other programs may use them."
    fi
}

parse_arguments "$@"
if [[ $action == remove ]]; then remove_swaycast; else install_swaycast; fi
