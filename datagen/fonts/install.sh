#!/bin/sh
# Installs every font that mashq's built-in recipes need, on Debian or Ubuntu. `make fonts` runs it.
# Debian's packages are installed as root, through sudo if need be. npm's go to ~/.local/share/mashq.
set -eu

debian="fonts-arabeyes fonts-dejavu-core fonts-farsiweb fonts-freefarsi fonts-freefont-ttf fonts-hosny-amiri
  fonts-kacst fonts-kacst-one fonts-nafees fonts-noto-core fonts-paktype fonts-sil-harmattan fonts-sil-lateef
  fonts-sil-scheherazade fonts-ukij-uyghur"
# These are pinned, since a dataset depends on its fonts' bytes.
npm="@expo-google-fonts/almarai@0.4.1 @expo-google-fonts/cairo@0.4.2 @expo-google-fonts/scheherazade-new@0.4.3
  @expo-google-fonts/tajawal@0.4.1 @expo-google-fonts/vazirmatn@0.4.1 @fontsource/aref-ruqaa@5.3.0
  @fontsource/gulzar@5.3.0 @fontsource/katibeh@5.3.0 @fontsource/markazi-text@5.3.0 @fontsource/mirza@5.3.0
  @fontsource/noto-nastaliq-urdu@5.3.0 @fontsource/playpen-sans-arabic@5.3.0"
for font in alexandria@0.4.2 alyamama@0.4.0 baloo-bhaijaan-2@0.4.2 changa@0.4.2 el-messiri@0.4.2 estedad@0.4.0 \
  fustat@0.4.2 lalezar@0.2.3 lemonada@0.4.2 mada@0.4.2 marhey@0.4.2 parastoo@0.4.1 rakkas@0.4.1 readex-pro@0.4.1 \
  reem-kufi@0.4.2; do
  npm="$npm @expo-google-fonts/$font"
done

if ! command -v apt-get >/dev/null; then
  echo "This needs Debian or Ubuntu. Elsewhere, unpack these packages into a folder, and name it in" >&2
  echo "MASHQ_BOOK_FONTS and MASHQ_FONT_SETS. Debian's:" $debian "npm's:" $npm >&2
  exit 2
fi

as_root="" as_user=""
if [ "$(id -u)" != 0 ]; then
  as_root=sudo
elif [ -n "${SUDO_USER:-}" ]; then # `sudo make fonts`: the fonts are for the user's home, not root's
  as_user="sudo --set-home --user $SUDO_USER"
fi

command -v npm >/dev/null || debian="$debian npm"
lacking=""
for package in $debian; do
  [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
    lacking="$lacking $package"
done
if [ -n "$lacking" ]; then
  echo "Installing as root:$lacking"
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $lacking
fi

$as_user sh -c 'npm install --ignore-scripts --no-audit --no-fund --prefix ~/.local/share/mashq "$@"' sh $npm
echo "The fonts of the built-in recipes are installed."
