"""System trees and their results, as both engines take and give them."""
