// swift-tools-version: 6.0
import PackageDescription

let package = Package(
  name: "Nvdd",
  platforms: [.iOS(.v13), .macOS(.v10_15)],
  products: [.library(name: "Nvdd", targets: ["Nvdd"])],
  targets: [.target(name: "Nvdd")]
)
