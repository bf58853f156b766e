{
  description = "A legaliser and detailed placer for LEF/DEF and OpenROAD";

  inputs.nixpkgs.url = "github:NixOS/nixpkgs/nixos-25.11";

  outputs = { nixpkgs, ... }:
    let
      systems = [ "x86_64-linux" "aarch64-linux" "x86_64-darwin" "aarch64-darwin" ];
      package = pkgs: pkgs.rustPlatform.buildRustPackage {
        pname = "rowflip";
        version = (pkgs.lib.importTOML ./Cargo.toml).package.version;
        src = ./.;
        cargoLock.lockFile = ./Cargo.lock;
        # For the solver, which cargo builds.
        nativeBuildInputs = [ pkgs.cmake pkgs.rustPlatform.bindgenHook ];
        dontUseCmakeConfigure = true;
        # The other tests need a timer, a router and a browser.
        cargoTestFlags = [ "--lib" ];
        postInstall = "$out/bin/rowflip install-tcl --dir $out/share/rowflip";
        meta = { license = pkgs.lib.licenses.mit; mainProgram = "rowflip"; };
      };
    in
    {
      packages = nixpkgs.lib.genAttrs systems (system: { default = package nixpkgs.legacyPackages.${system}; });
    };
}
